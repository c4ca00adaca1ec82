//go:build unix

package codec

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestAConverterThatHangsIsStopped(t *testing.T) {
	defer func(usual time.Duration) { converterTimeout = usual }(converterTimeout)
	converterTimeout = 20 * time.Millisecond
	if err := (converter{command: []string{"sleep", "600"}}).run(t.TempDir()); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

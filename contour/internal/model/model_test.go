package model

import (
	"testing"

	"github.com/finsler/finsler/internal/neural/neuraltest"
)

func TestTheNetworkGivesWhatTheTrainingScriptSaved(t *testing.T) {
	neuraltest.Check(t, network(), "testdata/clicks.reference")
	if len(weights) >= 1e6 {
		t.Errorf("the weights take %d bytes", len(weights))
	}
}

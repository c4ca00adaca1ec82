package cmdline

import (
	"reflect"
	"strings"
	"testing"

	"github.com/finsler/finsler/pipeline"
)

// FuzzFields checks that whatever a field accepts, its own text gives back exactly.
func FuzzFields(f *testing.F) {
	for k := range allFields {
		f.Add(uint8(k), "1,2.5,-3e-2, 4")
		f.Add(uint8(k), "0.1")
		f.Add(uint8(k), "2e2 µm")
		f.Add(uint8(k), "3um2")
		f.Add(uint8(k), "YES")
		f.Add(uint8(k), "2")
		f.Add(uint8(k), "- 0")
	}
	f.Fuzz(func(t *testing.T, k uint8, text string) {
		var first, second pipeline.Request
		field := allFields[int(k)%len(allFields)]
		if field.Set(&first, text) != nil {
			return
		}
		if err := Inherit(&second, first); err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%q: %+v came back as %+v (%v)", text, first, second, err)
		}
		if words := Words(first); !reflect.DeepEqual(first, pipeline.Request{}) && (len(words) < 2 || !strings.HasPrefix(words[1], "--"+field.Name)) {
			t.Fatalf("%q is missing from %q", text, words)
		}
	})
}

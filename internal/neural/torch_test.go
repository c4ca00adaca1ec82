package neural_test

import (
	_ "embed"
	"testing"

	"github.com/finsler/finsler/internal/neural"
	"github.com/finsler/finsler/internal/neural/neuraltest"
)

//go:embed testdata/layers.weights
var layers string

func TestEveryLayerAgreesWithTorch(t *testing.T) {
	network := neural.Embedded(layers)()
	for range 2 { // the second run reuses the first's memory
		neuraltest.Check(t, network, "testdata/layers.reference")
	}
}

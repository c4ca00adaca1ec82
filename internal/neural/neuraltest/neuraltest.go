// Package neuraltest compares a network with the output that torch gave for it.
package neuraltest

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"testing"

	"github.com/finsler/finsler/internal/neural"
)

// Check runs the network on the input in a file from export_reference in
// train/network.py, and fails the test unless it gives the output there.
func Check(t *testing.T, network *neural.Network, path string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file := bytes.NewReader(data)
	read := func() neural.Tensor {
		var size [3]uint32
		if err := binary.Read(file, binary.LittleEndian, &size); err != nil {
			t.Fatal(err)
		}
		tensor := neural.NewTensor(int(size[1]), int(size[0]), int(size[2]))
		if err := binary.Read(file, binary.LittleEndian, tensor.Data); err != nil {
			t.Fatal(err)
		}
		return tensor
	}
	got, want := network.Run(read()), read()
	if got.W != want.W || got.H != want.H || got.C != want.C {
		t.Fatalf("output of %d x %d x %d, want %d x %d x %d", got.W, got.H, got.C, want.W, want.H, want.C)
	}
	for i, v := range want.Data {
		if !(math.Abs(float64(got.Data[i]-v)) <= 1e-4*(1+math.Abs(float64(v)))) {
			t.Fatalf("value %d is %g, and torch gave %g", i, got.Data[i], v)
		}
	}
}

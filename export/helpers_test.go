package export

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func decodePNG(t *testing.T, write func(io.Writer) error) image.Image {
	t.Helper()
	var file bytes.Buffer
	must(t, write(&file))
	decoded, err := png.Decode(&file)
	must(t, err)
	return decoded
}

package pngwrite

import (
	"bytes"

	"github.com/klauspost/compress/zlib"
)

// A Chunk says something about the pixels. The zero Chunk is not written.
type Chunk struct {
	name string
	data []byte
}

// Description holds a line of ASCII text, if there is any.
func Description(text string) Chunk {
	if text == "" {
		return Chunk{}
	}
	return Chunk{"tEXt", []byte("Description\x00" + text)}
}

// Profile holds an ICC profile, if there is one.
func Profile(profile []byte) Chunk {
	if len(profile) == 0 {
		return Chunk{}
	}
	data := bytes.NewBufferString("ICC profile\x00\x00")
	deflate := zlib.NewWriter(data)
	_, _ = deflate.Write(profile) // a buffer takes everything
	_ = deflate.Close()
	return Chunk{"iCCP", data.Bytes()}
}

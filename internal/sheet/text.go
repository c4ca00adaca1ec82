// Package sheet reads tables of text as spreadsheets and scripts save them, in
// any Unicode encoding and with any usual separator.
package sheet

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/finsler/finsler/internal/input"
)

// Text decodes UTF-8, UTF-16 or UTF-32, drops byte-order marks and ends every
// line with "\n". Anything else is taken as Windows-1252, and guessed says so:
// digits are then right, but letters beyond ASCII may not be.
func Text(data []byte) (text string, guessed bool, err error) {
	switch {
	case len(data) == 0:
		return "", false, input.ErrEmpty
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", false, errors.New("this is a workbook or an archive, not text; save the sheet as CSV")
	case bytes.HasPrefix(data, []byte("Iout\x00")):
		return "", false, errors.New("this is an ImageJ .roi file; use File > Save As > XY Coordinates")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return "", false, errors.New("the file is compressed; unpack it with gunzip")
	}
	if code := encodingOf(data); code != nil {
		guessed = code == charmap.Windows1252
		if data, err = code.NewDecoder().Bytes(data); err != nil {
			return "", false, input.Damaged("%v", err)
		}
	}
	// DOS tools end a file with Ctrl-Z, and some pad it with NULs.
	text = strings.TrimRight(string(data), "\x1a\x00")
	if strings.ContainsRune(text, 0) {
		return "", false, errors.New("this is not a text file; save it as CSV")
	}
	return strings.NewReplacer("\ufeff", "", "\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), guessed, nil
}

// encodingOf returns nil for UTF-8.
func encodingOf(data []byte) encoding.Encoding {
	// Unmarked UTF-16 shows in its ASCII characters, whose high bytes are zero.
	head := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/4 && zeros[1-side] <= zeros[side]/8 }
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	}
	return charmap.Windows1252
}

package result

import (
	"bytes"
	"encoding/json"
	"io"
)

// Encode writes value as JSON for people as well as programs: one field a line,
// but a list of numbers or points on a single line.
func Encode[T any](w io.Writer, value T) error {
	var compact bytes.Buffer
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := w.Write(indent(compact.Bytes()))
	return err
}

// indent lays out valid, compact JSON that ends in a newline.
func indent(compact []byte) []byte {
	out := make([]byte, 0, len(compact)+len(compact)/4)
	depth := 0
	newline := func() {
		out = append(out, '\n')
		for range depth {
			out = append(out, "  "...)
		}
	}
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; {
		case c == '"', c == '[' && compact[i+1] != '{', c == '{' && compact[i+1] == '}':
			end := endOfValue(compact, i)
			out = append(out, compact[i:end+1]...)
			i = end
		case c == '{' || c == '[':
			depth++
			out = append(out, c)
			newline()
		case c == '}' || c == ']':
			depth--
			newline()
			out = append(out, c)
		case c == ',':
			out = append(out, c)
			newline()
		case c == ':':
			out = append(out, ": "...)
		default:
			out = append(out, c)
		}
	}
	return out
}

// endOfValue returns the index of the last byte of the string, list or object at start.
func endOfValue(text []byte, start int) int {
	depth, quoted := 0, false
	for i := start; ; i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
		if depth == 0 && !quoted {
			return i
		}
	}
}

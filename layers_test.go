package finsler_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/finsler/finsler/"

// layers are those of docs/architecture.md. A package may import only from
// earlier lines. One that is not listed belongs to its nearest listed parent,
// or else is a utility, which anyone may import and which imports nothing above raster.
var layers = []string{
	"raster",
	utilities,
	"geom wulff samples",
	"fastmarch imagefile pointfile",
	"elastica",
	"imagecost measure internal/folder",
	"contour center",
	"internal/track internal/imagecenter",
	"result",
	"export render",
	"internal/outline",
	"internal/score internal/dataset",
	"pipeline",
	"internal/cmdline internal/trackfile",
	"internal/batch",
	"internal/serve internal/gallery",
	"cmd/segment",
}

const utilities = "internal"

// layerOf returns a package's line in layers, or -1, and the entry that covers it.
func layerOf(pkg string) (line int, entry string) {
	for entry = pkg; entry != "."; entry = path.Dir(entry) {
		if line = slices.IndexFunc(layers, func(l string) bool { return slices.Contains(strings.Fields(l), entry) }); line >= 0 {
			break
		}
	}
	return line, entry
}

func mayImport(from, to string) bool {
	above, own := layerOf(from)
	below, entry := layerOf(to)
	return entry == utilities || entry == own || below >= 0 && below < above
}

func TestImportsRunOneWay(t *testing.T) {
	imports := 0
	err := filepath.WalkDir(".", func(file string, entry fs.DirEntry, err error) error {
		if name := entry.Name(); err == nil && entry.IsDir() && (len(name) > 1 && name[0] == '.' || name == "testdata" || name == "node_modules" || name == "train") {
			return filepath.SkipDir
		}
		if err != nil || filepath.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		source, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		from := filepath.ToSlash(filepath.Dir(file))
		if line, _ := layerOf(from); line < 0 {
			t.Errorf("%s is in no layer; add it here and to docs/architecture.md", from)
			return nil
		}
		for _, spec := range source.Imports {
			if to, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ours {
				if imports++; !mayImport(from, to) {
					t.Errorf("%s imports %s, which is not below it", file, to)
				}
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("checked %d imports: %v", imports, err)
	}
}

func TestWrongImportsAreRefused(t *testing.T) {
	for _, c := range [][2]string{{"render", "export"}, {"geom", "contour"}, {"internal/input", "geom"}, {"contour/internal/convex", "pipeline"}, {"pipeline", "internal/cmdline"}} {
		if mayImport(c[0], c[1]) {
			t.Errorf("%s may import %s", c[0], c[1])
		}
	}
}

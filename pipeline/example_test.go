package pipeline_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/pipeline"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Open a picture, outline it from a box, find the centres, and save an overlay and a COCO file.
func Example() {
	out, err := os.MkdirTemp("", "finsler")
	check(err)
	defer func() { check(os.RemoveAll(out)) }()
	overlay, coco := filepath.Join(out, "coin.png"), filepath.Join(out, "coin.json")

	ctx := context.Background()
	box := r2.NewBox(186, 26, 244, 76)
	found, err := pipeline.Run(ctx, pipeline.Request{Image: "sample:coins", Box: &box})
	check(err)
	found, err = found.WithCenters(ctx, pipeline.CenterOptions{})
	check(err)
	median := found.Centers[0][0].At
	fmt.Printf("the median is at %.0f,%.0f\n", median.X, median.Y)
	check(found.Save(ctx, pipeline.Files{pipeline.Overlay: overlay, pipeline.COCO: coco}, pipeline.Options{}))

	saved, err := os.ReadDir(out)
	check(err)
	fmt.Println(saved)
	// Output:
	// the median is at 215,51
	// [- coin.json - coin.png]
}

func ExampleFileError() {
	_, err := pipeline.Run(context.Background(), pipeline.Request{Image: "sample:coins", SeedsFile: "missing.csv"})
	if file, ok := errors.AsType[*pipeline.FileError](err); ok {
		fmt.Println(file.Path, errors.Is(err, fs.ErrNotExist), errors.Is(err, pipeline.ErrRequest))
	}
	// Output: missing.csv true false
}

package samples_test

import (
	"bytes"
	"fmt"
	"image"
	_ "image/jpeg"
	_ "image/png"
	"os"
	"strings"
	"testing"

	"github.com/finsler/finsler/samples"
)

func Example() {
	coins, _ := samples.Find("coins")
	config, format, _ := image.DecodeConfig(bytes.NewReader(coins.Bytes()))
	fmt.Printf("%s: %dx%d %s, %s\n", coins.Subject, config.Width, config.Height, format, coins.Credit)
	// Output: Greek coins from Pompeii: 384x303 png, Brooklyn Museum Collection
}

func TestEachIsItsFileAndIsCredited(t *testing.T) {
	credits, err := os.ReadFile("CREDITS.md")
	if err != nil {
		t.Fatal(err)
	}
	total := 0
	for _, s := range samples.All() {
		onDisk, err := os.ReadFile(s.File)
		if err != nil || !bytes.Equal(onDisk, s.Bytes()) {
			t.Errorf("%s does not embed %s (%v)", s.Name, s.File, err)
		}
		if !strings.Contains(string(credits), s.Credit) {
			t.Errorf("CREDITS.md does not name %s", s.Credit)
		}
		total += len(onDisk)
	}
	if total > 2_000_000 {
		t.Errorf("the samples take %d bytes, over 2 MB", total)
	}
}

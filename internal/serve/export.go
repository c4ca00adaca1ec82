package serve

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/finsler/finsler/internal/dataset"
)

var exportKinds = []downloadKind{
	{Name: "coco", Label: "COCO", About: "One COCO file (segment export --coco)", Suffix: ".coco.json"},
	{Name: "yolo", Label: "YOLO", About: "A text file for each picture, zipped (--yolo)", Suffix: ".yolo.zip"},
	{Name: "masks", Label: "Masks", About: "A mask of class ids for each picture, zipped (--masks)", Suffix: ".masks.zip"},
	{Name: "csv", Label: "CSV", About: "A row of measurements for each object (--csv)", Suffix: ".csv"},
}

// summaryHeader tells the page, percent-encoded, what a data set holds.
const summaryHeader = "Segment-Summary"

// exportFolder sends what segment export writes. It is made whole first, so that a failure is no short file.
func (s *Server) exportFolder(w http.ResponseWriter, r *http.Request) error {
	kind, err := findKind(exportKinds, r)
	if err != nil {
		return err
	}
	set, err := dataset.Open(r.Context(), s.folder.results.FS(), dataset.Options{OnlyDone: r.URL.Query().Has("done"), MaxPixels: s.read.MaxPixels})
	if err != nil {
		return fmt.Errorf("%s: %w", s.folder.resultsPath, err)
	}
	var file bytes.Buffer
	switch kind.Name {
	case "coco":
		err = set.WriteCOCO(&file)
	case "csv":
		err = set.WriteCSV(&file)
	case "yolo":
		err = writeZip(&file, set.YOLO())
	case "masks":
		err = writeZip(&file, set.Masks())
	}
	if err != nil {
		return err
	}
	summary := append([]string{fmt.Sprintf("Objects: %d. Pictures: %d", set.Objects, set.Len())}, set.Notes...)
	w.Header().Set(summaryHeader, url.PathEscape(strings.Join(summary, ". ")+"."))
	return send(w, "application/octet-stream", file.Bytes())
}

func writeZip(w io.Writer, files []dataset.File) error {
	archive := zip.NewWriter(w)
	for _, file := range files {
		entry, err := archive.Create(file.Name)
		if err == nil {
			err = file.Write(entry)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

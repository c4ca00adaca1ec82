package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/finsler/finsler/internal/serve"
	"github.com/finsler/finsler/raster"
)

func newServeCommand() *cobra.Command {
	var opt serve.Options
	var noBrowser bool
	cmd := &cobra.Command{
		Use:   "serve [IMAGE | RESULT | FOLDER]",
		Short: "Label a picture or a folder of pictures in the browser",
		Long: `Serve a page on this computer, on which you mark objects and watch their outlines
and centres follow. The page offers every output, and shows the command line
that gives the same result. With a FOLDER, every change is saved at once as a
result file for each picture, and segment export makes a data set of those.
It listens on 127.0.0.1 only. Ctrl-C stops it.`,
		Example: `  segment serve photo.jpg
  segment serve photos --classes cup,spoon
  segment serve photos --out out         # review what segment batch wrote to out
  segment serve stack.tif --slice 12 --port 8080 --no-browser`,
		Args: wantArgs(0, 1, "at most one picture or folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			picksPlane := opt.Read.Page+opt.Read.Slice+opt.Read.Frame+opt.Read.Channel != 0 || opt.Read.Projection != raster.NoProjection
			switch {
			case len(args) == 0 && picksPlane:
				return usagef("a page, channel, slice or frame needs an IMAGE or FOLDER to be taken from")
			case len(args) > 0 && isFolder(args[0]):
				opt.Folder = args[0]
			case len(args) > 0:
				opt.Image = args[0]
			}
			if opt.Folder == "" && opt.Out != "" {
				if _, err := os.Stat(opt.Image); opt.Image == "" || err == nil {
					return usagef("--out needs a FOLDER of pictures to label")
				}
			}
			if opt.Port < 0 || opt.Port > 65535 {
				return usagef("--port %d is out of range; use 1 to 65535", opt.Port)
			}
			server, err := serve.Listen(opt)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "The page is at %s (Ctrl-C stops it)\n", server.URL())
			if results := server.Results(); results != "" {
				fmt.Fprintf(cmd.OutOrStdout(), "Results are saved in %s\n", results)
			}
			if !noBrowser && term.IsTerminal(int(os.Stdout.Fd())) {
				openBrowser(cmd, server.URL())
			}
			return server.Serve(cmd.Context())
		},
	}
	cmd.Flags().StringVar(&opt.Out, "out", "", "the `DIR` in which a folder's results are saved (default FOLDER/results)")
	cmd.Flags().StringSliceVar(&opt.Classes, "classes", nil, "the classes to offer, as `a,b,c`; the first nine get number keys")
	cmd.Flags().IntVar(&opt.Port, "port", 0, "the port to listen on (default a free one)")
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the address, as when the output is not a terminal")
	addReadFlags(cmd, &opt.Read)
	cmd.Flags().Lookup("max-pixels").DefValue = "200M, but 64M for a picture opened in the page"
	return cmd
}

// openBrowser asks the desktop to show url, and does not wait for it.
func openBrowser(cmd *cobra.Command, url string) {
	words := []string{"xdg-open", url}
	switch {
	case runtime.GOOS == "darwin":
		words[0] = "open"
	case runtime.GOOS == "windows":
		words = []string{"rundll32", "url.dll,FileProtocolHandler", url}
	case os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "":
		return // with no desktop, xdg-open would start a text browser in this terminal
	}
	go func() {
		if err := exec.Command(words[0], words[1:]...).Run(); err != nil {
			printNotes(cmd, "no browser could be started; open the address yourself")
		}
	}()
}

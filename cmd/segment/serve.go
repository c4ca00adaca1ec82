package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/finsler/finsler/internal/serve"
)

func newServeCommand() *cobra.Command {
	var opt serve.Options
	var noBrowser bool
	cmd := &cobra.Command{
		Use:   "serve [IMAGE]",
		Short: "Click and draw on a picture in the browser",
		Long: `Serve a page on this computer, on which you mark an object and watch its outline
and centres follow. The page offers every output, and shows the command line
that gives the same result. It listens on 127.0.0.1 only. Ctrl-C stops it.`,
		Example: `  segment serve
  segment serve photo.jpg
  segment serve stack.tif --page 12 --port 8080 --no-browser`,
		Args: wantArgs(0, 1, "at most one picture"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				opt.Image = args[0]
			} else if opt.Read.Page != 0 {
				return usagef("--page needs an IMAGE to take the page from")
			}
			if opt.Port < 0 || opt.Port > 65535 {
				return usagef("--port %d is out of range; use 1 to 65535", opt.Port)
			}
			server, err := serve.Listen(opt)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "The page is at %s (Ctrl-C stops it)\n", server.URL())
			if !noBrowser && term.IsTerminal(int(os.Stdout.Fd())) {
				openBrowser(cmd, server.URL())
			}
			return server.Serve(cmd.Context())
		},
	}
	cmd.Flags().IntVar(&opt.Port, "port", 0, "the port to listen on (default a free one)")
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the address, as when the output is not a terminal")
	addReadFlags(cmd, &opt.Read)
	cmd.Flags().Lookup("max-pixels").DefValue = "200M for IMAGE, 64M for a picture opened in the page"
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

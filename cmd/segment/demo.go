package main

import (
	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/pipeline"
)

const demoShape = "randers:drift=0.5,angle=30"

// demoRequest outlines the cup and saucer.
func demoRequest() pipeline.Request {
	return pipeline.Request{
		Image: pipeline.SamplePrefix + "coffee.png",
		Box:   &r2.Box{Min: r2.Vec{X: 65, Y: 10}, Max: r2.Vec{X: 490, Y: 395}},
	}
}

func newDemoCommand() *cobra.Command {
	var c outlineCommand
	c.request = demoRequest()
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Outline a built-in photograph, with an asymmetric shape",
		Long: `Outline a cup and saucer in a built-in photograph (by Rachel Michetti, CC0), under
a shape that makes travel cheaper one way, so that the forward and backward
centres differ. It is the same as

  ` + cmdline.Line(c.request, "--wulff", demoShape) + `

With no output flag, the overlay goes to coffee.overlay.png.`,
		Example: `  segment demo
  segment demo --wulff polygon:sides=3 -o triangle.svg --json -`,
		Args: wantArgs(0, 0, "no file"),
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	c.addFields(cmd, func(f cmdline.Field) bool { return f.Name == "smooth" })
	c.addFlags(cmd)
	c.clock = addTimingsFlag(cmd)
	c.wulff.spec, cmd.Flags().Lookup("wulff").DefValue = demoShape, demoShape
	return cmd
}

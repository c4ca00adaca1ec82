package main

import "github.com/spf13/cobra"

func newRootCommand() *cobra.Command {
	return &cobra.Command{Use: "segment", Short: "Outline objects in pictures with Finsler active contours"}
}

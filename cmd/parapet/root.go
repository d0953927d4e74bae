package main

import "github.com/spf13/cobra"

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "parapet",
		Short: "Safety shields for control loops, from logs or formulas",
		Long: `Parapet turns a problem file and logs of a system into a shield: a filter that
passes a controller's safe proposals and corrects the others, with a bound on
the chance of leaving the safe set.

Exit status: 0 done; 1 the answer is no; 2 bad usage or input.`,
		Example: `  parapet init drive.csv -o rover.yaml
  parapet compile rover.yaml
  parapet inspect rover.shield
  echo 0.5,0.5,1.2 | parapet filter rover.shield`,
		Version:       buildInfo().Version,
		SilenceErrors: true,
		SilenceUsage:  true,

		PersistentPreRunE: yieldStdout,
	}
	root.SetFlagErrorFunc(explainFlag)

	// Help lists the commands in the order of a user's work.
	cobra.EnableCommandSorting = false
	root.AddCommand(
		newInitCommand(),
		newCompileCommand(),
		newVerifyCommand(),
		newInspectCommand(),
		newFilterCommand(),
		newSampleCommand(),
		newSimulateCommand(),
		newReplayCommand(),
		newReportCommand(),
		newDiffCommand(),
		newExportCommand(),
		newVersionCommand(),
		newCompletionCommand(),
	)

	// Cobra would answer help on an unknown command with exit status 0.
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, args []string) error {
		_, _, err := root.Find(args)
		return err
	}
	return root
}

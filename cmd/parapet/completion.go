package main

import "github.com/spf13/cobra"

// newCompletionCommand stands in for cobra's own, which answers an unknown shell
// with its help text and exit status 0: a script that a shell would then run.
func newCompletionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Print a shell's completion script",
		Example: `  source <(parapet completion bash)
  parapet completion zsh > "${fpath[1]}/_parapet"
  parapet completion fish > ~/.config/fish/completions/parapet.fish
  parapet completion powershell | Out-String | Invoke-Expression`,
		Args:      needArgs("SHELL"),
		ValidArgs: []string{"bash", "zsh", "fish", "powershell"},
		RunE: func(cmd *cobra.Command, args []string) error {
			root, w := cmd.Root(), cmd.OutOrStdout()
			switch args[0] {
			case "bash":
				return root.GenBashCompletionV2(w, true)
			case "zsh":
				return root.GenZshCompletion(w)
			case "fish":
				return root.GenFishCompletion(w, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(w)
			}
			return usagef("unknown shell %q; name bash, zsh, fish or powershell", args[0])
		},
	}
}

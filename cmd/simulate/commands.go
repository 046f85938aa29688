package main

import "github.com/spf13/cobra"

func commands(a *app) []*cobra.Command {
	return []*cobra.Command{
		newBenchCommand(a),
		newBudgetCommand(a),
		newCallCommand(a),
		newDemuxCommand(a),
		newMuxCommand(a),
		newPlanCommand(a),
		newScenariosCommand(a),
		newSignalCommand(a),
		newSystemsCommand(a),
	}
}

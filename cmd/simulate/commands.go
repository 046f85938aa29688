package main

import "github.com/spf13/cobra"

func commands(a *app) []*cobra.Command {
	return []*cobra.Command{
		newBenchCommand(a),
		newBudgetCommand(a),
		newCallCommand(a),
		newCheckCommand(a),
		newConformanceCommand(a),
		newDemuxCommand(a),
		newListenCommand(a),
		newMeasureCommand(a),
		newMuxCommand(a),
		newPlanCommand(a),
		newScenariosCommand(a),
		newServeCommand(a),
		newSignalCommand(a),
		newSystemsCommand(a),
	}
}

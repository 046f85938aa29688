package command

import (
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// remarkColumn is where a figure's objectives begin on its line, clear of the longest label and unit.
const remarkColumn = 50

// budgetText lays a budget out for a terminal: the levels, the figures by topic, and the conclusions.
func budgetText(plan budget.Budget) string {
	var text strings.Builder
	fmt.Fprintf(&text, "System %s, channel %d, %.6g km", plan.System, plan.Channel, plan.LengthKm)
	if plan.Circuits > 1 {
		fmt.Fprintf(&text, ", %d circuits in tandem", plan.Circuits)
	}
	text.WriteString("\n")

	writeLevels(&text, "A to B", plan.LevelsAB)
	writeLevels(&text, "B to A", plan.LevelsBA)
	writeFiguresByTopic(&text, plan.Figures())
	if len(plan.Sections) > 1 {
		writeSectionNoise(&text, plan.Sections)
	}

	text.WriteString("\n")
	writeSubscriber(&text, "A", plan.A.Subscriber)
	writeSubscriber(&text, "B", plan.B.Subscriber)
	writeBalance(&text, "A", plan.A.Balance)
	writeBalance(&text, "B", plan.B.Balance)
	if len(plan.Omitted) > 0 {
		fmt.Fprintf(&text, "The plan leaves out: %s.\n", strings.Join(plan.Omitted, "; "))
	}
	fmt.Fprintln(&text, plan.Verdict)
	return text.String()
}

// writeLevels lists the relative level at each point of one direction.
func writeLevels(text *strings.Builder, direction string, levels []budget.Level) {
	fmt.Fprintf(text, "\nLevels, %s\n", direction)
	for _, level := range levels {
		writeBudgetLine(text, level.Point, float64(level.DBr), "dBr", "")
	}
}

// writeFiguresByTopic lists figures with their objectives, under a heading wherever the topic changes.
func writeFiguresByTopic(text *strings.Builder, figures []budget.Figure) {
	var topic string
	for _, figure := range figures {
		if figure.Topic != topic {
			topic = figure.Topic
			fmt.Fprintf(text, "\n%s\n", topic)
		}
		writeBudgetLine(text, figure.Label, figure.Value, figure.Unit, objectivesText(figure))
	}
}

// writeSectionNoise lists the noise that each section of the route adds, in both directions.
func writeSectionNoise(text *strings.Builder, sections []budget.Section) {
	text.WriteString("\nNoise of the line by section, from A to B\n")
	for i, section := range sections {
		label := fmt.Sprintf("%d: %.0f km of %s", i+1, section.LengthKm, section.System)
		remark := fmt.Sprintf("and %.0f back", section.NoiseBA)
		writeBudgetLine(text, label, float64(section.NoiseAB), "pW0p", remark)
	}
}

// writeSubscriber gives the keys of the subscriber that was drawn for an end, if one was.
func writeSubscriber(text *strings.Builder, end, drawn string) {
	if drawn != "" {
		fmt.Fprintf(text, "The subscriber drawn at %s has %s.\n", end, drawn)
	}
}

// writeBalance names the balance network that is proposed for an end, if there is one.
func writeBalance(text *strings.Builder, end string, balance *budget.Balance) {
	if balance == nil {
		return
	}
	fmt.Fprintf(text, "The best balance at %s for loops of %g to %g km is %s: %.1f dB of echo loss at worst.\n",
		end, balance.ShortestKm, balance.LongestKm, balance.Network, balance.WorstEchoLossDB)
}

// writeBudgetLine writes one figure in fixed columns, so that all the topics line up.
func writeBudgetLine(text *strings.Builder, label string, value float64, unit, remark string) {
	figure := fmt.Sprintf("  %-32s%8s %s", label, formatBudgetValue(value, unit), unit)
	line := fmt.Sprintf("%-*s%s", remarkColumn, figure, remark)
	fmt.Fprintln(text, strings.TrimRight(line, " "))
}

// formatBudgetValue shows a value to the precision that suits its unit. The loss that stands for no
// path at all is shown as infinite.
func formatBudgetValue(value float64, unit string) string {
	inDecibels := strings.HasPrefix(unit, "dB")
	isFraction := unit == "" && 0 < value && value < 1
	switch {
	case inDecibels && value >= budget.NoPathDB:
		return "inf"
	case inDecibels && value <= -budget.NoPathDB:
		return "-inf"
	case unit == "pW0p":
		return fmt.Sprintf("%.0f", value)
	case isFraction:
		return fmt.Sprintf("%.4f", value)
	default:
		return sheet.FormatFixed(value, 1)
	}
}

// objectivesText says whether a figure meets each of its objectives, one under another at remarkColumn.
func objectivesText(figure budget.Figure) string {
	var lines []string
	for _, objective := range figure.Objectives {
		verdict := "meets"
		if !objective.Met(figure.Value) {
			verdict = "MISSES"
		}
		lines = append(lines, fmt.Sprintf("%-8s%s", verdict, objective))
	}
	indent := strings.Repeat(" ", remarkColumn)
	return strings.Join(lines, "\n"+indent)
}

package response

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A tableForm is what one tool's tables have that others do not. Only its signature is required.
type tableForm struct {
	// signature matches a line that shows a table to be of this form.
	signature *regexp.Regexp
	// prepare returns the lines with any that are not of the table made blank, or refuses them.
	prepare func(lines []string) ([]string, error)
	// splitters find the names in its header. They come before the common ones.
	splitters []*regexp.Regexp
	// names are the tool's own names for columns. They come before the common ones.
	names []toolName
	// complexName matches the names that may each stand for two columns, the parts of a complex value.
	complexName *regexp.Regexp
	// unnamed is the columns of a table with no header.
	unnamed []column
	// finish corrects the traces that have been read, or refuses them.
	finish func(t table, values traces) error
}

// A toolName says what a column holds whose name, in lower case, matches a pattern.
type toolName struct {
	pattern *regexp.Regexp
	meaning
}

// tableForms lists the known forms. The first whose signature a table has applies, and a table that has
// none is read by its header alone. REW's exports, and those of most analysers, need no more than that.
var tableForms = []tableForm{
	{ // Qucs's own file of results
		signature: regexp.MustCompile(`^<Qucs Dataset`),
		prepare:   refuse(`this is a Qucs dataset: plot the output, and use "Export to CSV" on its graph`),
	},
	{ // SPICE's own file of results
		signature: regexp.MustCompile(`^Plotname: `),
		prepare:   refuse(`this is a SPICE raw file: use "Export data as text" in LTspice; ` + ngspiceAdvice),
	},
	{ // LTspice, in polar form: 1e+03 (-20dB,-90°)
		signature:   ltspicePolarValue,
		prepare:     prepareLTspice,
		complexName: regexp.MustCompile(`.`), // The units show that any name is complex.
		unnamed:     unnamedColumns(gainScale),
	},
	{ // LTspice, in Cartesian form: 1e+03 0,-0.1
		signature:   regexp.MustCompile(`^"?Freq\.["\s,;|].*\(`),
		prepare:     prepareLTspice,
		complexName: regexp.MustCompile(`\b(v|i[a-z]?)\(|\b([szyh][12][12]|[zy]in|[zy]out)\([vi]`),
	},
	{ // ngspice: print, or wrdata with wr_vecnames
		signature: ngspiceHeader,
		prepare:   prepareNgspice,
		splitters: []*regexp.Regexp{ngspiceName},
		names: []toolName{
			{pattern: regexp.MustCompile(`^frequency$`), meaning: hertz},
			{pattern: regexp.MustCompile(`^db\(\w+\)$`), meaning: gainInDecibels},
			{pattern: regexp.MustCompile(`^(mag|abs)\(\w+\)$`), meaning: plainMagnitude},
			{pattern: regexp.MustCompile(`^ph\(\w+\)$`), meaning: wrappedPhase},
		},
		complexName: regexp.MustCompile(`^\S+$`),
	},
	{ // Qucs and Qucs-S: "acfrequency";"r out.v";"i out.v"
		signature: regexp.MustCompile(`(?i)\bacfrequency\b|frequency["\s,;|]+r \S.*["\s,;|]i \S`),
		names: []toolName{
			{pattern: regexp.MustCompile(`^(\S*[./])?(ac)?frequency$`), meaning: hertz},
			{pattern: regexp.MustCompile(`^r [^\s(\[]\S*$`), meaning: realValue},
			{pattern: regexp.MustCompile(`^i [^\s(\[]\S*$`), meaning: imaginaryValue},
		},
		finish: requireComplexValues,
	},
	{ // The network analyser of Digilent's WaveForms
		signature: regexp.MustCompile(`(?i)channel \d magnitude`),
		names: []toolName{
			// Some versions write the degree sign as *.
			{pattern: regexp.MustCompile(`^channel \d phase \([*?\x{fffd}]\)$`), meaning: degrees},
			{pattern: regexp.MustCompile(`^channel \d magnitude \(x\)$`), meaning: plainMagnitude},
		},
		finish: referToChannel1,
	},
	{ // The frequency response data of loudspeaker tools, which only the ending .frd marks
		signature: regexp.MustCompile(`^` + regexp.QuoteMeta(frdComment)),
		unnamed:   unnamedColumns(gainScale),
	},
}

// formOf returns the form of the table in lines, which is the zero value if it is none of those known.
func formOf(lines []string) tableForm {
	for _, form := range tableForms {
		if slices.ContainsFunc(lines, form.signature.MatchString) {
			return form
		}
	}
	return tableForm{}
}

// refuse returns the prepare of a form that is known, but is not read.
func refuse(message string) func([]string) ([]string, error) {
	return func([]string) ([]string, error) { return nil, errors.New(message) }
}

// frdComment marks the text of an FRD file, so that it can be read without the file's name.
const frdComment = "* From an FRD file: hertz, gain in decibels and degrees."

// MarkByName returns the text of a file, with a comment that says what its name alone tells: that one
// which ends in .frd has columns of hertz, gain in decibels and degrees. The comment goes at the end, so
// that each line keeps its number.
func MarkByName(name, text string) string {
	if !strings.EqualFold(filepath.Ext(name), ".frd") {
		return text
	}
	return text + "\n" + frdComment + "\n"
}

// requireComplexValues refuses Qucs's export of a real variable, such as dB(S[2,1]). Qucs gives that a
// real and an imaginary column too, and the second is all zeros.
func requireComplexValues(t table, values traces) error {
	imaginary := values[imaginaryPart]
	if imaginary == nil || largestMagnitude(imaginary) > 0 {
		return nil
	}
	return subject.Errorf(t.headerLine, "names a variable that is real, and so has no phase: "+
		"export the complex one, such as out.v or S[2,1]")
}

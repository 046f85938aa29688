package batch

import "math"

const (
	// maxListedFailures is how many bad rows a summary names. The manifest has them all.
	maxListedFailures = 10
	// playedCalls is how many calls the report plays.
	playedCalls = 4
)

// A Summary is what a batch has done. Its size does not depend on the number of rows.
type Summary struct {
	Rows int `json:"rows"`
	// Finished counts the calls whose files are complete, and Kept those of them that an earlier run wrote.
	Finished int `json:"finished"`
	Kept     int `json:"kept"`
	// Failed counts the bad rows. Any others were not reached.
	Failed int `json:"failed"`
	// Lines counts the runs of the plant that the rows were given.
	Lines int `json:"lines"`
	// Seconds is the length of all the finished calls together.
	Seconds  float64   `json:"seconds"`
	Failures []Failure `json:"first_failures"`

	dir     string
	keys    []manifestKey
	spreads []spread // one for each figure
	// played are calls from evenly spaced places in the table.
	played []*job
	added  int
}

// A Failure is a bad row.
type Failure struct {
	Name  string `json:"name"`
	Error string `json:"error"`
}

func newSummary(config Config, rows int) *Summary {
	return &Summary{
		Rows:     rows,
		Failures: []Failure{}, // so that JSON shows an empty list, and not null
		dir:      config.Dir,
		keys:     config.manifestKeys(),
		spreads:  make([]spread, len(figures())),
	}
}

// add counts the next row of the table.
func (s *Summary) add(j *job) {
	s.added++
	s.Lines = max(s.Lines, j.line)
	if j.outcome == nil {
		s.addUnfinished(j)
		return
	}

	s.Finished++
	if j.wasKept {
		s.Kept++
	}
	s.Seconds += j.outcome.Seconds
	for i, f := range figures() {
		if value := f.of(j.outcome); value != nil {
			s.spreads[i].add(*value)
		}
	}
	if (s.added-1)*(playedCalls-1) >= len(s.played)*(s.Rows-1) && len(s.played) < playedCalls {
		s.played = append(s.played, j)
	}
}

func (s *Summary) addUnfinished(j *job) {
	if j.err == nil {
		return
	}
	s.Failed++
	if len(s.Failures) < maxListedFailures {
		s.Failures = append(s.Failures, Failure{Name: j.name, Error: j.fault()})
	}
}

// A spread is the distribution of a figure. It counts the values in steps of a tenth, so its size is bounded by the
// figure's range. The zero value is ready.
type spread struct {
	count int
	// countAt is by the value in tenths.
	countAt map[int]int
}

// stepsPerUnit is the resolution of a spread.
const stepsPerUnit = 10

func (s *spread) add(value float64) {
	if s.countAt == nil {
		s.countAt = map[int]int{}
	}
	s.countAt[int(math.Round(value*stepsPerUnit))]++
	s.count++
}

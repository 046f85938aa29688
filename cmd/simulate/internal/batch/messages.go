package batch

import (
	"fmt"
	"sync"
)

// maxWarnings is the most that a batch gives. A folder of hot recordings would otherwise give one for each.
const maxWarnings = 20

// messages passes progress and warnings from any goroutine to the user, one at a time.
type messages struct {
	config Config
	rows   int

	mutex  sync.Mutex
	done   float64
	warned map[string]bool
}

// advance reports that so many more rows' worth of the work is done.
func (m *messages) advance(rows float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.done += rows
	m.config.OnProgress(m.done, m.rows)
}

// warn gives a warning, unless it has been given already. It names the row in which it was found, if there is one.
func (m *messages) warn(text, rowName string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.warned[text] || len(m.warned) > maxWarnings {
		return
	}
	m.warned[text] = true

	switch {
	case len(m.warned) > maxWarnings:
		m.config.OnWarning(fmt.Sprintf("there are more warnings than these %d", maxWarnings))
	case rowName != "":
		m.config.OnWarning(fmt.Sprintf("%s (in %q, and perhaps in other rows)", text, rowName))
	default:
		m.config.OnWarning(text)
	}
}

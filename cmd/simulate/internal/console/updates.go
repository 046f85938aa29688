package console

import (
	"context"
	"time"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

const (
	// updateInterval is the longest time between two looks at the meters and the spectrum.
	updateInterval = time.Second / 10
	// heartbeatInterval is how often the meters are sent even if they have not changed, so that a page
	// can tell a server that has nothing to say from one that has stopped.
	heartbeatInterval = time.Second / 2
)

// A pageState is what a page has been told, so that it is sent only what has changed.
type pageState struct {
	status live.Readings
	// statusSentAt is when it was last told that.
	statusSentAt time.Time
	// serial is that of the latest request that has been answered.
	serial int64
	// planName and system together tell its plan from any other. Two plans may have one name, if
	// one is the user's.
	planName string
	system   string
}

// sendUpdates sends the menu, and then whatever changes: ten times a second, and also as soon as a
// request has been handled or has reached the simulator. It returns only with an error.
func (c *session) sendUpdates(ctx context.Context) error {
	ticker := time.NewTicker(updateInterval)
	defer ticker.Stop()

	var page pageState
	for first := true; ; first = false {
		u, err := c.nextUpdate(&page)
		if err != nil {
			return err
		}
		if first {
			u.Menu = c.menu(c.id)
		}
		if u != (update{}) {
			if err := c.send(ctx, u); err != nil {
				return err
			}
		}

		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		case <-c.requestHandled:
		case <-c.engine.Applied():
		}
	}
}

// nextUpdate returns what a page has yet to be told of the settings, the plan and the meters, with
// any new spectrum. It notes in the page's state that it has been told.
func (c *session) nextUpdate(page *pageState) (update, error) {
	// The serial number is read first, so that the settings sent with it have that request's effect.
	serial := c.handledSerial.Load()
	status := c.engine.Readings()

	var u update
	if status.Revision != page.status.Revision || serial != page.serial {
		current, linePlan, err := c.describeSettings()
		if err != nil {
			return update{}, err
		}
		current.Serial = serial
		u.Settings = current
		page.serial = serial

		system := current.Values["system"]
		if linePlan.Name() != page.planName || system != page.system {
			u.Plan = describePlan(linePlan)
			page.planName = linePlan.Name()
			page.system = system
		}
	}

	if status != page.status || time.Since(page.statusSentAt) >= heartbeatInterval {
		u.Status = &status
		page.status = status
		page.statusSentAt = time.Now()
	}

	if view := c.view.Load(); view != nil {
		spectrum, err := c.analyser.Sweep(view.LowHz, view.HighHz)
		if err != nil {
			return update{}, err
		}
		u.Spectrum = spectrum
	}
	return u, nil
}

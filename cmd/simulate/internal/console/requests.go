package console

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// applyRequests works the controls as each queued request asks, until the context ends or the page
// cannot be written to. A refusal goes to the page, and the call goes on.
func (c *session) applyRequests(ctx context.Context) error {
	for {
		var r request
		select {
		case <-ctx.Done():
			return ctx.Err()
		case r = <-c.requests:
		}

		refusal := c.apply(r)
		if refusal != nil {
			if err := c.send(ctx, update{Error: refusal.Error()}); err != nil {
				return err
			}
		}
		if r.Serial != 0 {
			c.noteHandled(r.Serial)
		}
	}
}

// noteHandled has the next update tell the page that its request with a serial number has been dealt with.
func (c *session) noteHandled(serial int64) {
	c.handledSerial.Store(serial)
	select {
	case c.requestHandled <- struct{}{}:
	default: // A signal is waiting already.
	}
}

// apply does all that a request asks, and returns the refusals. A key that the page may not set
// refuses the whole request. Otherwise each part is tried, whatever becomes of the others.
func (c *session) apply(r request) error {
	if err := c.checkKeys(r.Edits); err != nil {
		return err
	}
	if err := c.checkKeys(r.Set); err != nil {
		return err
	}

	refusals := []error{c.loadProgramme(r.Load, r.Edits)}
	if r.Set != nil {
		refusals = append(refusals, c.engine.Set(r.Set))
	}
	if r.Restart {
		refusals = append(refusals, c.engine.Restart())
	}
	if r.Monitor != nil {
		refusals = append(refusals, c.engine.SetMonitor(*r.Monitor))
	}
	if r.BufferingMs != nil {
		refusals = append(refusals, c.engine.SetBuffering(*r.BufferingMs))
	}
	if r.View != nil {
		if err := r.View.check(); err != nil {
			return err
		}
		c.view.Store(r.View)
	}
	return errors.Join(refusals...)
}

// loadProgramme starts the programme with a name on the menu or, if edits are given, recalls it with
// those. With no name it does nothing.
func (c *session) loadProgramme(name string, edits map[string]string) error {
	programme, onMenu := c.programmes[name]
	switch {
	case onMenu && edits != nil:
		return c.engine.Recall(programme, edits)
	case onMenu:
		return c.engine.Load(programme)
	case name != "":
		return fmt.Errorf("there is no scenario %.80q on the menu", name)
	}
	return nil
}

// checkKeys keeps a page to the keys that it has controls for. Some others, such as the exact
// model, could start a build that takes minutes. No file is read, whatever the values are: a
// system is one of the catalogue, or the scenario's own.
func (c *session) checkKeys(values map[string]string) error {
	for key, value := range values {
		if strings.HasSuffix(strings.ToLower(value), ".toml") {
			return fmt.Errorf("%.80s: a page cannot name a file such as %.80q: give it to the command, with --system",
				key, value)
		}
		hasControl := slices.ContainsFunc(c.controls, func(offered control) bool { return offered.Key == key })
		if !hasControl {
			return fmt.Errorf("the console has no control for %.80q: put it in the scenario, or use --set", key)
		}
	}
	return nil
}

package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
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

// apply does all that a request asks, and returns the refusals, joined. Each part is tried, whatever
// becomes of the others.
func (c *session) apply(r request) error {
	refusals := []error{c.loadProgramme(r.Load, r.Edits)}
	if r.Set != nil {
		refusals = append(refusals, c.setKeys(r.Set))
	}
	if r.Restart {
		refusals = append(refusals, c.engine.Restart(r.AtS))
	}
	if r.Monitor != nil {
		refusals = append(refusals, c.engine.SetMonitor(*r.Monitor))
	}
	if r.MonitorChanges != nil {
		refusals = append(refusals, c.changeMonitor(r.MonitorChanges))
	}
	if r.BufferingMs != nil {
		refusals = append(refusals, c.engine.SetBuffering(*r.BufferingMs))
	}
	if r.View != nil {
		refusals = append(refusals, c.setView(r.View))
	}
	return errors.Join(refusals...)
}

// loadProgramme starts the programme with a name on the menu or, if edits are given, recalls it with as
// many of those as it can have. With no name it does nothing.
func (c *session) loadProgramme(name string, edits map[string]string) error {
	if name == "" {
		return nil
	}
	programme, onMenu := c.programmes[name]
	if !onMenu {
		return fmt.Errorf("there is no scenario %.80q on the menu", name)
	}
	if edits == nil {
		return c.engine.Load(programme)
	}

	allowed, forbidden := c.allowedKeys(edits)
	return errors.Join(forbidden, c.engine.Recall(programme, allowed))
}

// setKeys edits some keys, if it can edit all of them.
func (c *session) setKeys(values map[string]string) error {
	if _, err := c.allowedKeys(values); err != nil {
		return err
	}
	return c.engine.Set(values)
}

// allowedKeys returns the values that a page may give, and the refusals of the others, joined.
//
// It keeps a page to the keys that it has controls for. Some others, such as the exact model, could start
// a build that takes minutes. No file is read, whatever the values are: a system is one of the catalogue,
// or the scenario's own.
func (c *session) allowedKeys(values map[string]string) (map[string]string, error) {
	allowed := map[string]string{}
	var refusals []error
	for _, key := range slices.Sorted(maps.Keys(values)) {
		value := values[key]
		switch {
		case strings.HasSuffix(strings.ToLower(value), ".toml"):
			refusals = append(refusals, fmt.Errorf(
				"%.80s: a page cannot name a file such as %.80q: give it to the command, with --system", key, value))
		case c.controlFor(key).Key == "":
			refusals = append(refusals, fmt.Errorf(
				"the console has no control for %.80q: put it in the scenario, or use --set", key))
		default:
			allowed[key] = value
		}
	}
	return allowed, errors.Join(refusals...)
}

// changeMonitor gives some fields of the monitor new values: all at once if it can, and otherwise each
// that it can. It returns the refusals, joined.
func (c *session) changeMonitor(changes map[string]json.RawMessage) error {
	if c.setMonitorFields(changes) == nil {
		return nil
	}
	var refusals []error
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		refusals = append(refusals, c.setMonitorFields(map[string]json.RawMessage{name: changes[name]}))
	}
	return errors.Join(refusals...)
}

// setMonitorFields gives the monitor's fields new values, by their names in JSON: all of them, or none.
func (c *session) setMonitorFields(fields map[string]json.RawMessage) error {
	text, err := json.Marshal(fields)
	if err != nil {
		return err
	}
	_, monitor := c.engine.Settings()
	if err := json.Unmarshal(text, &monitor); err != nil {
		return fmt.Errorf("%.80s is not understood as a way to listen", text)
	}
	return c.engine.SetMonitor(monitor)
}

// setView chooses the band whose spectrum the page is sent.
func (c *session) setView(view *band) error {
	if err := view.check(); err != nil {
		return err
	}
	c.view.Store(view)
	return nil
}

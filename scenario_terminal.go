package longlines

import "github.com/longlines-fdm/longlines/channel"

// Terminal is the channel equipment.
type Terminal struct {
	Filter channel.Grade `toml:"filter" oneof:"precision typical faulty" doc:"The grade of the channel filters. A faulty one lets a neighbour be heard."`
}

func defaultTerminal() Terminal { return Terminal{Filter: channel.Precision} }

// Equipment designs the channel modem.
func (t Terminal) Equipment() (channel.Equipment, error) {
	e, err := channel.New(t.Filter)
	return e, keyError("terminal.filter", err)
}

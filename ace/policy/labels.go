package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// A party is the end of a flow that a label names.
type party uint8

const (
	noParty party = iota
	sending
	receiving
)

var (
	senderNouns = newWordList(`sender senders writer writers source sources src origin originator producer producers
		publisher publishers tx absender quelle expéditeur émetteur remitente emisor origen mittente afzender отправитель`)
	//nolint:misspell // people type it so
	receiverNouns = newWordList(`receiver receivers reciever recievers recipient recipients reader readers destination destinations
		dest dst target targets sink consumer consumers subscriber subscribers rx
		empfänger ziel destinataire récepteur destinatario receptor destino ontvanger получатель`)
	fromWords    = newWordList("from von van от")
	towardWords  = newWordList("to an nach vers à naar кому")
	sendingVerbs = newWordList("send sends sending sent write writes writing written")
	readingVerbs = newWordList("receive receives receiving received read reads reading")

	downWords   = newWordList("row rows down side left vertical")
	acrossWords = newWordList("column columns col cols across top right horizontal")
)

// spellOut puts English words for arrows, and for words of scripts without spaces.
// It writes "arrow" for those that point right, which may also show a flow.
var spellOut = strings.NewReplacer(
	"↓", " down ", "⬇", " down ", "▼", " down ", "⇓", " down ",
	"→", " arrow ", "->", " arrow ", "➡", " arrow ", "►", " arrow ", "▶", " arrow ", "⇒", " arrow ", "=>", " arrow ",
	"发送", " sender ", "發送", " sender ", "送信元", " sender ", "送信先", " receiver ", "送信", " sender ",
	"接收", " receiver ", "受信", " receiver ", "宛先", " receiver ")

func partyOf(word string) party {
	switch {
	case senderNouns.has(word), fromWords.has(word), sendingVerbs.has(word):
		return sending
	case receiverNouns.has(word), towardWords.has(word), readingVerbs.has(word):
		return receiving
	}
	return noParty
}

// partyOfHalf returns the party that one half of a corner names. A noun counts before
// "from" and "to", and those before a verb: "sends to" heads a list of receivers.
func partyOfHalf(half []string) party {
	for _, lists := range [][2]wordList{{senderNouns, receiverNouns}, {fromWords, towardWords}, {sendingVerbs, readingVerbs}} {
		if i := slices.IndexFunc(half, func(word string) bool { return lists[0].has(word) || lists[1].has(word) }); i >= 0 {
			return partyOf(half[i])
		}
	}
	return noParty
}

// headingOf returns the party that a heading such as "To" or "Source role" names, with no other word.
func headingOf(label string) party {
	fillers := newWordList("role roles name names id 方 者")
	if w := slices.DeleteFunc(words(spellOut.Replace(label)), fillers.has); len(w) == 1 {
		return partyOf(w[0])
	}
	return noParty
}

// phrasesOf returns the words of each part of a label such as "from / to".
func phrasesOf(label string) (phrases [][]string) {
	if len(label) > longestLabel {
		return nil
	}
	for part := range strings.FieldsFuncSeq(spellOut.Replace(label), func(r rune) bool { return strings.ContainsRune("/\\|,;\n／＼╲", r) }) {
		if phrase := words(part); len(phrase) > 0 {
			phrases = append(phrases, phrase)
		}
	}
	return phrases
}

// readPlaces reports whether a label gives a party a place, as "senders in rows"
// and "to →" do, and whether that place is the wrong one.
func readPlaces(phrases [][]string) (placed, turned bool) {
	for _, phrase := range phrases {
		var parties, places []party // a place is given as the party that belongs there
		for _, word := range phrase {
			switch {
			case partyOf(word) != noParty:
				parties = append(parties, partyOf(word))
			case downWords.has(word):
				places = append(places, sending)
			case acrossWords.has(word), word == "arrow":
				places = append(places, receiving)
			}
		}
		switch last := phrase[len(phrase)-1]; {
		case len(parties) == len(places) && len(places) > 0:
			placed, turned = true, turned || !slices.Equal(parties, places)
		case len(parties) == 2 && len(places) == 1 && (downWords.has(last) || acrossWords.has(last)):
			placed, turned = true, turned || parties[1] != places[0]
		}
	}
	return placed, turned
}

// isTurned reports whether a corner puts receivers down the side.
func isTurned(phrases [][]string) bool {
	if placed, turned := readPlaces(phrases); placed {
		return turned
	}
	if len(phrases) == 2 { // the rows' label, and then the columns'
		side, top := partyOfHalf(phrases[0]), partyOfHalf(phrases[1])
		if side == noParty { // "role \ may read" says what each row does
			return top == sending || slices.ContainsFunc(phrases[1], readingVerbs.has)
		}
		return side == receiving
	}
	// Otherwise the first party is that of the rows, as in "who reads from whom".
	all := slices.Concat(phrases...)
	first := slices.IndexFunc(all, func(word string) bool { return partyOf(word) != noParty })
	return first >= 0 && partyOf(all[first]) == receiving
}

const turnTheSheet = "senders belong in rows and receivers in columns, so turn the sheet (copy it, then Paste Special with Transpose)"

// checkCorner refuses a corner that puts receivers down the side.
func checkCorner(corner string, line int, w *warnings) error {
	phrases := phrasesOf(corner)
	switch all := slices.Concat(phrases...); {
	case !isTurned(phrases):
	case len(all) == 1 && towardWords.has(all[0]): // it may as well introduce the names to its right
		w.addf(line, `the corner says %s, but the rows are read as senders; if they are, write "from / to" there`, rolename.Quote(corner))
	default:
		return atLine(line, fmt.Errorf(`the corner %s puts receivers down the side; %s and write "from / to" in the corner`,
			rolename.Quote(corner), turnTheSheet))
	}
	return nil
}

// checkTitle looks at a row above the header, or a note, for the same mistake. A
// heading over the columns is as plain as a corner. Prose is not, and gets a warning.
func (m *matrix) checkTitle(title row, w *warnings) error {
	if err := checkLegend(title.text(), title.line, w); err != nil {
		return err
	}
	for _, c := range title.cells {
		all := words(c.text)
		_, turned := readPlaces(phrasesOf(c.text))
		from, to, _ := cutAny(c.text, "->", "→")
		switch {
		case c.column > m.nameColumn && title.line < m.header.line && headingOf(c.text) == sending &&
			(len(title.cells) == 1 || headingOf(title.first().text) == receiving):
			return atLine(title.line, fmt.Errorf("the heading %s puts senders across the top; %s", rolename.Quote(c.text), turnTheSheet))
		case slices.ContainsFunc(all, newWordList("row rows column columns").has) && turned:
			w.addf(title.line, "%s seems to put receivers in rows, but the rows are read as senders", rolename.Quote(c.text))
		case !title.isComment() && len(all) > 0 && m.senders.has(m.key(from)) && m.receivers.has(m.key(to)):
			w.addf(title.line, "%s looks like a rule, but is read as a title and allows nothing", rolename.Quote(c.text))
		}
	}
	return nil
}

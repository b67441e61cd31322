using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>Reads an MPS file.</summary>
internal sealed class CoreReader
{
    private readonly CoreProblem core;
    private readonly HashSet<(string Section, string Name)> ignoredSets = [];
    private string? objectiveName;
    private bool inIntegers;

    private CoreReader(string file) => core = new CoreProblem(file);

    public static CoreProblem Read(CardDeck deck) => deck.Read(cards => new CoreReader(deck.Name).Read(cards));

    private CoreProblem Read(IEnumerable<Card> cards)
    {
        foreach (var card in cards)
        {
            Action<Card> read = card.Section switch
            {
                "NAME" => ReadName,
                "OBJSENSE" or "OBJSENS" => ReadSense,
                "OBJNAME" => ReadObjectiveName,
                "ROWS" => ReadRow,
                "COLUMNS" => ReadColumn,
                "RHS" or "RANGES" => ReadRowValues,
                "BOUNDS" => ReadBound,
                "TIME" or "PERIODS" or "STOCH" =>
                    throw card.Error($"a core file has no {card.Section} section; the order is CORE TIME STOCH"),
                _ => throw card.Error(
                    $"the section {Spelling.Quote(card.Section)} is not supported: the core must be a linear program"),
            };
            var holdsValue = card.Count > 0 && card.Section is "NAME" or "OBJSENSE" or "OBJSENS" or "OBJNAME";
            if (!card.IsHeader || holdsValue)
                read(card);
        }

        if (core.Objective < 0)
        {
            var cause = objectiveName is null
                ? "there is no objective, a row of sense N"
                : $"OBJNAME is {Spelling.Quote(objectiveName)}, but no N row is";
            throw new InputException(cause, new SourceLocation(core.File));
        }

        return core;
    }

    private void ReadName(Card card)
    {
        if (!card.IsHeader)
            throw card.Error("data comes before the ROWS section");
        core.Name = string.Join(' ', card.Fields);
    }

    private void ReadObjectiveName(Card card) => objectiveName = card[0];

    private void ReadSense(Card card) => core.Maximize = card.Word(0) switch
    {
        "MAX" or "MAXIMIZE" or "MAXIMISE" => true,
        "MIN" or "MINIMIZE" or "MINIMISE" => false,
        _ => throw card.Error($"OBJSENSE must be MIN or MAX, not {Spelling.Quote(card[0])}"),
    };

    private void ReadRow(Card card)
    {
        card.Expect(card.Count == 2, "SENSE ROW");
        if (card.Word(0) is not [('N' or 'L' or 'G' or 'E') and var sense])
            throw card.Error($"the sense of a row must be N, L, G or E, not {Spelling.Quote(card[0])}");
        var name = card[1];
        if (core.RowNumbers.TryGetValue(name, out var earlier))
            throw card.Error($"the row {Spelling.Quote(name)} was already declared on line {core.Rows[earlier].Line}");
        core.RowNumbers[name] = core.Rows.Count;
        if (sense == 'N' && core.Objective < 0 && (objectiveName ?? name) == name)
            core.Objective = core.Rows.Count;
        core.Rows.Add(new CoreRow(name, sense, card.Line));
    }

    private void ReadColumn(Card card)
    {
        if (card.Count == 3 && card.Word(1) == "MARKER" && !core.RowNumbers.ContainsKey(card[1]))
        {
            inIntegers = card.Word(2) switch
            {
                "INTORG" => true,
                "INTEND" => false,
                _ => throw card.Error($"a marker must be INTORG or INTEND, not {Spelling.Quote(card[2])}"),
            };
            return;
        }

        card.Expect(card.Count is 3 or 5, "COLUMN ROW VALUE [ROW VALUE]");
        var isNew = core.ColumnNumbers.TryAdd(card[0], core.Columns.Count);
        if (isNew)
            core.Columns.Add(card[0]);
        var column = core.Column(card, 0);
        if (inIntegers)
            core.Integers.TryAdd(column, card.Line);
        for (var field = 1; field < card.Count; field += 2)
            SetOnce(new Entry(EntryKind.Coefficient, core.Row(card, field), column), card.Number(field + 1), card);
    }

    private void ReadRowValues(Card card)
    {
        card.Expect(card.Count is >= 2 and <= 5, "[SET] ROW VALUE [ROW VALUE]");
        var kind = card.Section == "RHS" ? EntryKind.RightSide : EntryKind.Range;
        for (var field = card.Count % 2; field < card.Count; field += 2)
        {
            var row = core.Row(card, field);
            var value = card.Limit(field + 1);
            var isOfProblem = card.Count % 2 == 0 || AdmitSet(card, card[0]);
            if (!isOfProblem)
                continue;
            if (kind == EntryKind.Range && core.Rows[row].Sense == 'N')
                throw card.Error($"the row {Spelling.Quote(card[field])} is of sense N, and cannot have a range");

            // Infinity is allowed where it only leaves a side of the row open.
            var mayBeInfinite = kind == EntryKind.Range || core.Rows[row].Sense == (value > 0 ? 'L' : 'G');
            SetOnce(new Entry(kind, row, -1), mayBeInfinite ? value : card.Number(field + 1), card);
        }
    }

    private void ReadBound(Card card)
    {
        var type = card.Word(0);
        if (type == "SC")
            throw card.Error("semicontinuous columns are not supported");
        if (type is not ("UP" or "LO" or "FX" or "FR" or "MI" or "PL" or "BV" or "UI" or "LI"))
            throw card.Error($"{Spelling.Quote(card[0])} is not a type of bound");

        var needsValue = type is "UP" or "LO" or "FX" or "UI" or "LI";
        var form = needsValue ? $"{type} [SET] COLUMN VALUE" : $"{type} [SET] COLUMN";
        card.Expect(card.Count >= (needsValue ? 3 : 2) && card.Count <= 4, form);

        // Three fields of a type without a value are TYPE SET COLUMN, or TYPE COLUMN and a value that is ignored.
        var isNamed = card.Count == 4 || (card.Count == 3 && !needsValue
            && (core.ColumnNumbers.ContainsKey(card[2]) || !core.ColumnNumbers.ContainsKey(card[1])));
        var column = core.Column(card, isNamed ? 2 : 1);
        var value = 0.0;
        if (needsValue)
            value = type == "FX" ? card.Number(card.Count - 1) : card.Limit(card.Count - 1);
        var isOfProblem = !isNamed || AdmitSet(card, card[1]);
        if (isOfProblem)
            SetBounds(type, column, value, card);
    }

    private void SetBounds(string type, int column, double value, Card card)
    {
        var (lower, upper) = (Entry.Lower(column), Entry.Upper(column));
        if (type is "UP" or "UI" && value < 0 && !core.Entries.ContainsKey(lower))
        {
            const string Dropped = "has a negative upper bound, so its default lower bound of 0 is dropped";
            core.Entries[lower] = new Given(double.NegativeInfinity, card.Line);
            core.Warnings.Add($"{card.Location}: {core.Columns[column]} {Dropped}");
        }

        (double? Lower, double? Upper) bounds = type switch
        {
            "LO" or "LI" => (value, null),
            "UP" or "UI" => (null, value),
            "FX" => (value, value),
            "MI" => (double.NegativeInfinity, null),
            "PL" => (null, double.PositiveInfinity),
            "BV" => (0, 1),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
        if (bounds.Lower is { } low)
            core.Entries[lower] = new Given(low, card.Line);
        if (bounds.Upper is { } high)
            core.Entries[upper] = new Given(high, card.Line);
        if (type is "BV" or "UI" or "LI")
            core.Integers.TryAdd(column, card.Line);
    }

    // A section may hold several named sets. The first is the problem's, and each other gets one warning.
    private bool AdmitSet(Card card, string set)
    {
        core.SetNames.TryAdd(card.Section, set);
        var first = core.SetNames[card.Section];
        if (first.Equals(set, StringComparison.OrdinalIgnoreCase))
            return true;
        var isNew = ignoredSets.Add((card.Section, set));
        if (isNew)
        {
            var ignored = $"the {card.Section} set {Spelling.Quote(set)} is ignored";
            core.Warnings.Add($"{card.Location}: {ignored}; the first, {Spelling.Quote(first)}, is used");
        }

        return false;
    }

    private void SetOnce(Entry entry, double value, Card card)
    {
        if (core.IsIgnored(entry.Row))
            return;
        var isNew = core.Entries.TryAdd(entry, new Given(value, card.Line));
        if (!isNew && core[entry] != value)
            throw card.Error($"{core.Describe(entry)} was given another value on line {core.Entries[entry].Line}");
    }
}

using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>Reads the INDEP, BLOCKS and SCENARIOS sections of a stoch file.</summary>
internal sealed class StochReader
{
    private readonly CoreProblem core;
    private readonly string[][] periodWords;
    private readonly OrderedDictionary<(string Section, object Key), FactorDraft> drafts = [];
    private readonly Dictionary<string, int> scenarios = [];
    private FactorKind kind;
    private Modifier modifier;
    private FactorDraft? current;

    private StochReader(CoreProblem core, Periods periods)
    {
        this.core = core;
        periodWords = [CardDeck.Words(periods.FirstName), CardDeck.Words(periods.SecondName)];
    }

    public static Randomness Read(CardDeck deck, CoreProblem core, Periods periods) =>
        deck.Read(cards => new StochReader(core, periods).Read(cards, deck.Cancellation));

    private static InputException UnknownSection(Card card) => card.Error(card.Section switch
    {
        "CHANCE" or "ICC" =>
            "chance constraints are not supported in SMPS; a model file can have probability(a > b) <= q, or bpf",
        "ROWS" or "TIME" or "PERIODS" => $"a stoch file has no {card.Section} section; the order is CORE TIME STOCH",
        _ => $"the section {Spelling.Quote(card.Section)} is not supported: use INDEP, BLOCKS or SCENARIOS",
    });

    private static double[] NormalParameters(double mean, double variance, Card card) =>
        variance >= 0 ? [mean, Math.Sqrt(variance)] : throw card.Error("a variance cannot be negative");

    private static double[] UniformParameters(double lower, double upper, Card card) =>
        lower <= upper ? [lower, upper] : throw card.Error("the ends of a uniform distribution are in the wrong order");

    private Randomness Read(IEnumerable<Card> cards, CancellationToken cancellation)
    {
        foreach (var card in cards)
        {
            if (card.IsHeader)
                ReadHeader(card);
            else if (card.Section == "INDEP")
                ReadIndependent(card);
            else if (card.Section == "BLOCKS" && IsCode(card, "BL"))
                BeginBlock(WithPeriodAt(card, 2));
            else if (card.Section == "SCENARIOS" && IsCode(card, "SC"))
                BeginScenario(WithPeriodAt(card, 4));
            else
                ReadValues(card);
        }

        var randomness = new Randomness([], [], []);
        foreach (var draft in drafts.Values)
        {
            randomness.Factors.Add(draft.Finish(randomness.Warnings, cancellation));
            randomness.Entries.AddRange(draft.Entries);
        }

        return randomness;
    }

    private void ReadHeader(Card card)
    {
        kind = FactorKind.Discrete;
        modifier = Modifier.Replace;
        current = null;
        if (card.Section is "STOCH" or "NAME")
            return;
        if (card.Section is not ("INDEP" or "BLOCKS" or "SCENARIOS"))
            throw UnknownSection(card);

        for (var field = 0; field < card.Count; field++)
        {
            (kind, modifier) = card.Word(field) switch
            {
                "DISCRETE" => (FactorKind.Discrete, modifier),
                "NORMAL" when card.Section == "INDEP" => (FactorKind.Normal, modifier),
                "UNIFORM" when card.Section == "INDEP" => (FactorKind.Uniform, modifier),
                "REPLACE" => (kind, Modifier.Replace),
                "ADD" => (kind, Modifier.Add),
                "MULTIPLY" => (kind, Modifier.Multiply),
                _ => throw card.Error($"{card.Section} {Spelling.Quote(card[field])} is not supported: " +
                    "a distribution is DISCRETE, or in INDEP also NORMAL or UNIFORM"),
            };
        }
    }

    // A period's name may hold blanks.
    private Card WithPeriodAt(Card card, int field) =>
        card.Joining(periodWords[1], field).Joining(periodWords[0], field);

    // A column may be called BL or SC, but then a row's name follows it.
    private bool IsCode(Card card, string code) => card.Word(0) == code && !NamesCoefficient(card);

    private bool NamesCoefficient(Card card) =>
        card.Count > 1 && core.ColumnNumbers.ContainsKey(card[0]) && core.RowNumbers.ContainsKey(card[1]);

    private void ReadIndependent(Card card)
    {
        var valueField = IsBound(card) ? BoundColumnField(card) + 1 : 2;
        card = WithPeriodAt(card, valueField + 1);
        var lastField = kind == FactorKind.Discrete ? "PROBABILITY" : "VALUE";
        card.Expect(card.Count - valueField is 2 or 3, $"COLUMN ROW VALUE [PERIOD] {lastField}");
        var entries = IsBound(card) ? Bounds(card) : [EntryAt(card, 1)];
        var (first, second) = (card.Number(valueField), card.Number(card.Count - 1));
        var draft = Find((entries[0], entries.Length, modifier), core.Describe(entries[0]), card);
        if (draft.Entries.Count > 0 && (kind != FactorKind.Discrete || draft.Kind != kind))
            throw card.Error($"{draft.Title} was already given a distribution on line {draft.Start.Line}");

        if (kind == FactorKind.Discrete)
            draft.AddOutcome(null, card, card.Count - 1, FactorDraft.Root);
        else if (entries.Length > 1)
            throw card.Error("a fixed bound must have a discrete distribution");
        else if (kind == FactorKind.Normal)
            draft.Parameters = NormalParameters(first, second, card);
        else
            draft.Parameters = UniformParameters(first, second, card);

        foreach (var entry in entries)
            draft.Set(entry, modifier, first, card);
    }

    // Every outcome of a block inherits what it leaves out from the block's first.
    private void BeginBlock(Card card)
    {
        card.Expect(card.Count is 3 or 4, "BL BLOCK [PERIOD] PROBABILITY");
        current = Find(card[1], $"the block {card[1]}", card);
        current.AddOutcome(null, card, card.Count - 1, parent: current.OutcomeCount == 0 ? FactorDraft.Root : 0);
    }

    private void BeginScenario(Card card)
    {
        card.Expect(card.Count is >= 4 and <= 6, "SC SCENARIO PARENT PROBABILITY [PERIOD [BOUND]]");

        // SCIP's sixth field is a lower bound on the scenario's cost. It must be a number, but is not relied on.
        if (card.Count == 6)
            _ = card.Limit(5);
        var parent = Parent(card);
        var name = card[1].Trim('\'', '"');
        current = Find("", "the scenarios", card);
        if (scenarios.ContainsKey(name))
            throw card.Error($"there is already a scenario {Spelling.Quote(card[1])}");
        scenarios[name] = current.OutcomeCount;
        current.AddOutcome(card[1], card, 3, parent);
    }

    private int Parent(Card scenario)
    {
        var name = scenario[2].Trim('\'', '"');
        if (scenarios.TryGetValue(name, out var parent))
            return parent;
        if (scenario.Word(2) == "ROOT")
            return FactorDraft.Root;
        throw scenario.Error($"unknown parent {Spelling.Quote(name)}: it must be ROOT or an earlier scenario");
    }

    private void ReadValues(Card card)
    {
        var draft = current ?? throw card.Error(card.Section switch
        {
            "BLOCKS" => "data comes before any BL line",
            "SCENARIOS" => "data comes before any SC line",
            _ => "data comes before any INDEP, BLOCKS or SCENARIOS section",
        });
        if (IsBound(card))
        {
            card.Expect(card.Count == BoundColumnField(card) + 2, "TYPE SET COLUMN VALUE");
            foreach (var entry in Bounds(card))
                draft.Set(entry, modifier, card.Number(card.Count - 1), card);
            return;
        }

        card.Expect(card.Count is 3 or 5, "COLUMN ROW VALUE [ROW VALUE]");
        for (var field = 1; field < card.Count; field += 2)
            draft.Set(EntryAt(card, field), modifier, card.Number(field + 1), card);
    }

    private bool IsBound(Card card) =>
        card.Count >= 3 && card[0].Length == 2 && card.Word(0) is "UP" or "LO" or "FX" && !NamesCoefficient(card);

    private int BoundColumnField(Card card) =>
        core.ColumnNumbers.ContainsKey(card[1]) && !core.ColumnNumbers.ContainsKey(card[2]) ? 1 : 2;

    private Entry[] Bounds(Card card)
    {
        var column = core.Column(card, BoundColumnField(card));
        var (lower, upper) = (Entry.Lower(column), Entry.Upper(column));
        return card.Word(0) switch { "LO" => [lower], "UP" => [upper], _ => [lower, upper] };
    }

    private Entry EntryAt(Card card, int rowField)
    {
        if (!core.ColumnNumbers.ContainsKey(card[0]))
        {
            if (NamesSet(card, "RHS") || (!core.SetNames.ContainsKey("RHS") && card.Word(0) is "RIGHT" or "RHS1"))
                return Entry.RightSide(core.Row(card, rowField));
            if (NamesSet(card, "RANGES"))
                return Entry.Range(core.Row(card, rowField));
        }

        var column = core.Column(card, 0);
        return new Entry(EntryKind.Coefficient, core.Row(card, rowField), column);
    }

    private bool NamesSet(Card card, string section) =>
        card[0].Equals(section, StringComparison.OrdinalIgnoreCase)
        || card[0].Equals(core.SetNames.GetValueOrDefault(section), StringComparison.OrdinalIgnoreCase);

    private FactorDraft Find(object key, string title, Card card)
    {
        if (!drafts.TryGetValue((card.Section, key), out var draft))
        {
            draft = new FactorDraft(core, title, card, kind);
            drafts[(card.Section, key)] = draft;
        }

        return draft;
    }
}

using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

internal enum EntryKind
{
    Coefficient,
    RightSide,
    Range,
    LowerBound,
    UpperBound,
}

/// <summary>The place of one number of a core problem. The row or column is −1 where the kind has none.</summary>
internal readonly record struct Entry(EntryKind Kind, int Row, int Column)
{
    public static Entry RightSide(int row) => new(EntryKind.RightSide, row, -1);

    public static Entry Range(int row) => new(EntryKind.Range, row, -1);

    public static Entry Lower(int column) => new(EntryKind.LowerBound, -1, column);

    public static Entry Upper(int column) => new(EntryKind.UpperBound, -1, column);
}

/// <summary>A row, whose sense is N, L, G or E, with the line that declares it.</summary>
internal sealed record CoreRow(string Name, char Sense, int Line);

/// <summary>A number of the core file, with the line that gives it.</summary>
internal readonly record struct Given(double Value, int Line);

/// <summary>The linear program of an MPS file.</summary>
internal sealed class CoreProblem(string file)
{
    public string File { get; } = file;

    public string? Name { get; set; }

    public bool Maximize { get; set; }

    /// <summary>The row of the objective.</summary>
    public int Objective { get; set; } = -1;

    public List<CoreRow> Rows { get; } = [];

    public List<string> Columns { get; } = [];

    public Dictionary<string, int> RowNumbers { get; } = [];

    public Dictionary<string, int> ColumnNumbers { get; } = [];

    public Dictionary<Entry, Given> Entries { get; } = [];

    /// <summary>The name of the set that is in use in each of RHS, RANGES and BOUNDS.</summary>
    public Dictionary<string, string> SetNames { get; } = [];

    /// <summary>Each integer column, with the line that makes it so.</summary>
    public Dictionary<int, int> Integers { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>A number, or the default for its kind if the file does not give it.</summary>
    public double this[Entry entry] =>
        Entries.TryGetValue(entry, out var given) ? given.Value
            : entry.Kind == EntryKind.UpperBound ? double.PositiveInfinity
            : 0;

    public int Row(Card card, int field) => Find(RowNumbers, "row", card, field);

    public int Column(Card card, int field) => Find(ColumnNumbers, "column", card, field);

    /// <summary>Whether a row is of sense N but not the objective, so that nothing in it matters.</summary>
    public bool IsIgnored(int row) => row >= 0 && row != Objective && Rows[row].Sense == 'N';

    public string Describe(Entry entry) => entry.Kind switch
    {
        EntryKind.Coefficient when entry.Row == Objective => $"the cost of {Columns[entry.Column]}",
        EntryKind.Coefficient => $"the entry of {Columns[entry.Column]} in {Rows[entry.Row].Name}",
        EntryKind.RightSide => $"the right-hand side of {Rows[entry.Row].Name}",
        EntryKind.Range => $"the range of {Rows[entry.Row].Name}",
        EntryKind.LowerBound => $"the lower bound of {Columns[entry.Column]}",
        _ => $"the upper bound of {Columns[entry.Column]}",
    };

    private int Find(Dictionary<string, int> numbers, string kind, Card card, int field)
    {
        if (numbers.TryGetValue(card[field], out var number))
            return number;
        var hint = Spelling.Suggest(card[field], numbers.Keys);
        var reason = $"{Path.GetFileName(File)} declares no such {kind}";
        throw card.Error($"unknown {kind} {Spelling.Quote(card[field])}: {reason}{hint}");
    }
}

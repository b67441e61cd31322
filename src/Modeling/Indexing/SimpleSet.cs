using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Indexing;

/// <summary>
/// A list of labels. They are found as headers are: by their exact text, or else as the one label that differs only in
/// the way that it is written.
/// </summary>
internal sealed class SimpleSet : LabelSet
{
    private readonly IReadOnlyList<string>? labels;
    private Dictionary<string, int>? byText;
    private Dictionary<string, int>? byKey;

    public SimpleSet(string name, IReadOnlyList<string> labels)
        : this(name, labels.Count) => this.labels = labels;

    private SimpleSet(string name, int count)
        : base(name, count) => Components = [this];

    public override IReadOnlyList<SimpleSet> Components { get; }

    /// <summary>Whether it stands for a <c>size</c>, so that its labels are only the numbers from 1.</summary>
    public bool IsNumbered => labels is null;

    public IEnumerable<string> Labels => Enumerable.Range(0, Count).Select(member => this[member]);

    public string this[int member] => labels?[member] ?? LabelText.Of(member + 1);

    public static SimpleSet Numbered(int count) => new("", count);

    /// <summary>The member with a label; −1 if there is none, or if several are spelt nearly like it.</summary>
    public int Find(string label)
    {
        byText ??= Index(text => text);
        if (byText.TryGetValue(label, out var member))
            return member;
        byKey ??= Index(LabelText.Key);
        return byKey.GetValueOrDefault(LabelText.Key(label), -1);
    }

    public override int FirstRepeated()
    {
        var seen = new HashSet<string>();
        return Enumerable.Range(0, Count).FirstOrDefault(member => !seen.Add(this[member]), -1);
    }

    /// <summary>What a message says of a label that was not found.</summary>
    public string Lacks(string label) => $"{Spelling.Quote(label)} is not in {Title}{Spelling.Suggest(label, Labels)}";

    public override int PositionIn(int member, int component) => member;

    public override int Find(ReadOnlySpan<int> positions) => positions[0];

    public override ArraySegment<int> Matching(ReadOnlySpan<int> pattern) => pattern[0] switch
    {
        Any => Enumerable.Range(0, Count).ToArray(),
        < 0 => [],
        var member => new[] { member },
    };

    public override LabelSet Subset(string subsetName, IReadOnlyList<int> members) =>
        new SimpleSet(subsetName, [.. members.Select(member => this[member])]);

    private Dictionary<string, int> Index(Func<string, string> keyOf)
    {
        var index = new Dictionary<string, int>(Count);
        for (var member = 0; member < Count; member++)
        {
            var key = keyOf(this[member]);
            index[key] = index.ContainsKey(key) ? -1 : member;
        }

        return index;
    }
}

using System.Text.RegularExpressions;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>Builds <see cref="YamlItem"/>s from the events of YamlDotNet's parser.</summary>
internal sealed partial class YamlReader
{
    /// <summary>How deep lists and maps may be nested. Models need about six levels, and each takes stack.</summary>
    public const int MostDepth = 32;

    /// <summary>How many values all aliases may repeat, since a few lines of them can stand for billions.</summary>
    private const int MostAliasedValues = 1_000_000;

    private const string Quotes = "put quotes round an expression that starts with a backtick or a bracket, " +
        "or that has a comma or a bracket inside {...} or [...]";

    private readonly YamlSource source;
    private readonly AbridgedText shown;
    private readonly Parser parser;
    private readonly Dictionary<AnchorName, (YamlItem Item, int Height)> anchors = [];
    private long aliased;
    private int deepest;
    private int position;

    private YamlReader(YamlSource source, List<NumberList> hidden)
    {
        this.source = source;
        shown = new AbridgedText(source.Text, hidden);
        parser = new Parser(new StringReader(shown.Text));
    }

    public static YamlItem Read(string text, string fileName, CancellationToken cancellation = default)
    {
        // Text that is pasted from a page or a word processor is often indented with no-break spaces.
        var plain = TextFile.WithLineFeeds(text).Replace('\u00a0', ' ');
        var hidden = NumberList.FindAll(plain, cancellation);
        while (true)
        {
            var reader = new YamlReader(new(plain, fileName, cancellation), hidden);
            try
            {
                var root = reader.ReadOrExplain();
                if (reader.shown.HasMetAll)
                    return root;
            }
            catch (InputException) when (!reader.shown.HasMetAll)
            {
                // The fault is reported from a text in which no formula is abridged.
            }

            hidden = reader.shown.Met;
        }
    }

    private YamlItem ReadOrExplain()
    {
        try
        {
            return ReadDocument();
        }
        catch (YamlException e)
        {
            throw Explain(e.Message, Math.Max(shown.InWhole(e.Start.Index), position));
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException or OverflowException)
        {
            // The scanner reports some unclosed brackets and bad escapes in this way.
            const string Complaint = "a bracket or a quote is not closed, or something stands out of place after this";
            throw Explain(Complaint, position);
        }
    }

    private YamlItem ReadDocument()
    {
        parser.Consume<StreamStart>();
        var hasDocument = parser.TryConsume<DocumentStart>(out _);
        if (!hasDocument)
            throw Error("the file is empty; a model needs 'variables' and 'minimize' or 'maximize'");
        var root = ReadItem(0, inFlow: false);
        parser.Consume<DocumentEnd>();
        while (parser.TryConsume<DocumentStart>(out _))
        {
            var second = ReadItem(0, inFlow: false);
            if (!second.IsEmpty)
                throw second.Error("a second YAML document starts here, after '---'; a file holds one model");
            parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private YamlItem ReadItem(int depth, bool inFlow)
    {
        source.Cancellation.ThrowIfCancellationRequested();
        var next = parser.Consume<ParsingEvent>();
        var start = shown.InWhole(next.Start.Index);
        position = start;
        if (next is AnchorAlias alias)
            return Resolve(alias, depth);
        var deepestOutside = deepest;
        deepest = 0;
        Reach(depth);
        YamlItem item = next switch
        {
            Scalar scalar => ReadScalar(scalar, inFlow),
            SequenceStart list => ReadList(start, depth + 1, list.Style == SequenceStyle.Flow),
            MappingStart map => ReadMap(start, depth + 1, map.Style == MappingStyle.Flow),
            _ => throw Explain("a value is missing", start),
        };
        if (next is NodeEvent { Anchor.IsEmpty: false } node)
            anchors[node.Anchor] = (item, deepest - depth);
        deepest = Math.Max(deepest, deepestOutside);
        return item;
    }

    private void Reach(int depth)
    {
        deepest = Math.Max(deepest, depth);
        if (depth > MostDepth)
            throw Error($"lists and maps are nested deeper than the limit of {MostDepth}");
    }

    private YamlItem Resolve(AnchorAlias alias, int depth)
    {
        if (!anchors.TryGetValue(alias.Value, out var anchor))
        {
            var written = Spelling.Quote("*" + alias.Value);
            throw Error($"YAML reads {written} as an alias, but no anchor of that name comes before it");
        }

        Reach(depth + anchor.Height);
        aliased += anchor.Item.Size;
        if (aliased > MostAliasedValues)
            throw Error($"aliases repeat more than the limit of {MostAliasedValues} values");
        return anchor.Item;
    }

    private YamlScalar ReadScalar(Scalar scalar, bool inFlow)
    {
        var text = scalar.Value;
        if (inFlow && scalar.Style == ScalarStyle.Plain && text.AsSpan().Count('(') > text.AsSpan().Count(')'))
            throw Error($"YAML ends this value after {Spelling.Quote(text)}; {Quotes}");

        // No number is written 000 or 05, so this is the rest of 1,000 or 2,05.
        var followsDigitAndComma = source.Text.AsSpan(0, position) is [.., >= '0' and <= '9', ','];
        if (inFlow && followsDigitAndComma && text is ['0', >= '0' and <= '9', ..])
            throw Error($"a comma ends a value inside [...] or {{...}}; {DecimalCommas.Advice}");
        return new(source, position, text, scalar.Style);
    }

    private YamlList ReadList(int start, int depth, bool inFlow)
    {
        if (inFlow && parser.Accept<Scalar>(out var first) && shown.Meet(first.Start.Index) is { } numbers)
        {
            Reach(depth);
            parser.Consume<Scalar>();
            parser.Consume<SequenceEnd>();
            return new(source, start, numbers);
        }

        var items = new List<YamlItem>();
        var starts = new List<int>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            starts.Add(shown.InWhole(parser.Current!.Start.Index));
            items.Add(ReadItem(depth, inFlow));
        }

        if (inFlow && DecimalCommas.Find(source.Text, starts) is { } comma)
            source.Warn(source.Locate(comma), DecimalCommas.Warning);
        return new(source, start, items);
    }

    private YamlMap ReadMap(int start, int depth, bool inFlow)
    {
        var entries = new List<(YamlScalar Key, YamlItem Value)>();
        var keys = new Dictionary<string, YamlScalar>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var item = ReadItem(depth, inFlow);
            var key = item as YamlScalar ?? throw item.Error($"a key must be a name; {Quotes}");
            if (keys.TryGetValue(key.Text, out var first))
                throw key.Error($"duplicate key {Spelling.Quote(key.Text)}; it is also on line {first.Location.Line}");
            keys[key.Text] = key;
            entries.Add((key, ReadItem(depth, inFlow)));
        }

        // YAML's merge key brings in the entries of other maps, except those that this one has.
        if (entries.Find(entry => entry.Key.Text == "<<").Value is { } merged)
        {
            entries.RemoveAll(entry => entry.Key.Text == "<<");
            var maps = (merged as YamlList)?.Items ?? [merged];
            var inherited = maps.SelectMany(map => map.AsMap("what '<<' merges").Entries);
            entries.AddRange(inherited.ExceptBy(keys.Keys, entry => entry.Key.Text));
        }

        return new(source, start, entries);
    }

    [GeneratedRegex(@"^ *\t", RegexOptions.Multiline)]
    private static partial Regex TabIndent();

    private InputException Error(string cause) => new(cause, source.Locate(position));

    private InputException Explain(string complaint, int at)
    {
        var location = source.Locate(at);
        var line = source.Line(location.Line);

        // The scanner blames the token before a tab.
        var tab = TabIndent().Match(source.Text, Math.Min(at - location.Column + 1, source.Text.Length));
        var namesTab = complaint.Contains("tab", StringComparison.Ordinal);
        if (tab.Success && (namesTab || source.Locate(tab.Index).Line <= location.Line + 1))
            return new("YAML is indented with spaces, not tabs", source.Locate(tab.Index));
        var advice = line.AsSpan().ContainsAny("`[{")
            ? $"check the brackets, and {Quotes}"
            : "check the indentation, and that each key has a colon and a space after it";
        return new($"this is not valid YAML ({Spelling.Printable(complaint.TrimEnd('.'))}); {advice}", location);
    }
}

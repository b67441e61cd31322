using System.Text.RegularExpressions;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>Builds <see cref="YamlItem"/>s from the events of YamlDotNet's parser, within the <see cref="Limits"/>.</summary>
internal sealed partial class YamlReader
{
    private const string Quotes = "put quotes round an expression that starts with a backtick or a bracket, " +
        "or that has a comma or a bracket inside {...} or [...]";

    private readonly YamlSource source;
    private readonly Parser parser;
    private readonly Dictionary<AnchorName, (YamlItem Item, int Height)> anchors = [];
    private long aliased;
    private int deepest;
    private int position;

    private YamlReader(YamlSource source) => (this.source, parser) = (source, new Parser(new StringReader(source.Text)));

    public static YamlItem Read(string text, string fileName)
    {
        // Text that is pasted from a page or a word processor is often indented with no-break spaces.
        var reader = new YamlReader(new(TextFile.WithLineFeeds(text).Replace('\u00a0', ' '), fileName));
        try
        {
            return reader.ReadDocument();
        }
        catch (YamlException e)
        {
            throw reader.Explain(e.Message, Math.Max((int)e.Start.Index, reader.position));
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException or OverflowException)
        {
            // The scanner reports some unclosed brackets and bad escapes in this way.
            throw reader.Explain(
                "a bracket or a quote is not closed, or something stands out of place after this", reader.position);
        }
    }

    private YamlItem ReadDocument()
    {
        parser.Consume<StreamStart>();
        if (!parser.TryConsume<DocumentStart>(out _))
            throw new InputException(
                "the file is empty; a model needs 'variables' and 'minimize' or 'maximize'", source.Locate(0));
        var root = ReadItem(0, inFlow: false);
        parser.Consume<DocumentEnd>();
        while (parser.TryConsume<DocumentStart>(out _))
        {
            if (ReadItem(0, inFlow: false) is { IsEmpty: false } second)
                throw second.Error("a second YAML document starts here, after '---'; a file holds one model");
            parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private YamlItem ReadItem(int depth, bool inFlow)
    {
        var next = parser.Consume<ParsingEvent>();
        var start = position = (int)next.Start.Index;
        if (next is AnchorAlias alias)
            return Resolve(alias, depth);
        var deepestOutside = deepest;
        deepest = 0;
        Reach(depth);
        YamlItem item = next switch
        {
            Scalar scalar => ReadScalar(scalar, inFlow),
            SequenceStart list => new YamlList(source, start, ReadItems(depth + 1, list.Style == SequenceStyle.Flow)),
            MappingStart map => new YamlMap(source, start, ReadEntries(depth + 1, map.Style == MappingStyle.Flow)),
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
        if (depth > Limits.YamlDepth)
            throw Error($"lists and maps are nested deeper than the limit of {Limits.YamlDepth}");
    }

    private YamlItem Resolve(AnchorAlias alias, int depth)
    {
        if (!anchors.TryGetValue(alias.Value, out var anchor))
            throw Error(
                $"YAML reads {Spelling.Quote("*" + alias.Value)} as an alias, but no anchor of that name comes before it");
        Reach(depth + anchor.Height);
        return (aliased += anchor.Item.Size) <= Limits.AliasedValues
            ? anchor.Item
            : throw Error($"aliases repeat more than the limit of {Limits.AliasedValues} values");
    }

    private YamlScalar ReadScalar(Scalar scalar, bool inFlow)
    {
        var text = scalar.Value;
        if (inFlow && scalar.Style == ScalarStyle.Plain && text.AsSpan().Count('(') > text.AsSpan().Count(')'))
            throw Error($"YAML ends this value after {Spelling.Quote(text)}; {Quotes}");

        // No number is written 000 or 05, so this is the rest of 1,000 or 2,05.
        if (inFlow && text is ['0', >= '0' and <= '9', ..] && source.Text.AsSpan(0, position) is [.., >= '0' and <= '9', ','])
            throw Error("a comma ends a value inside [...] or {...}; write a number with a decimal point and without commas");
        return new(source, position, text, scalar.Style);
    }

    private List<YamlItem> ReadItems(int depth, bool inFlow)
    {
        var (items, starts) = (new List<YamlItem>(), new List<int>());
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            starts.Add((int)parser.Current!.Start.Index);
            items.Add(ReadItem(depth, inFlow));
        }

        if (inFlow && DecimalCommas.Find(source.Text, starts) is { } comma)
            source.Warn(source.Locate(comma), DecimalCommas.Warning);
        return items;
    }

    private List<(YamlScalar, YamlItem)> ReadEntries(int depth, bool inFlow)
    {
        var entries = new List<(YamlScalar Key, YamlItem Value)>();
        var keys = new Dictionary<string, YamlScalar>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var item = ReadItem(depth, inFlow);
            var key = item as YamlScalar ?? throw item.Error($"a key must be a name; {Quotes}");
            if (!keys.TryAdd(key.Text, key))
                throw key.Error($"duplicate key {Spelling.Quote(key.Text)}; it is also on line {keys[key.Text].Location.Line}");
            entries.Add((key, ReadItem(depth, inFlow)));
        }

        // YAML's merge key brings in the entries of other maps, except those that this one has.
        if (entries.Find(entry => entry.Key.Text == "<<").Value is { } merged)
        {
            entries.RemoveAll(entry => entry.Key.Text == "<<");
            foreach (var map in (merged as YamlList)?.Items ?? [merged])
                entries.AddRange(map.AsMap("what '<<' merges").Entries.Where(entry => keys.TryAdd(entry.Key.Text, entry.Key)));
        }

        return entries;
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
        if (tab.Success
            && (complaint.Contains("tab", StringComparison.Ordinal) || source.Locate(tab.Index).Line <= location.Line + 1))
            return new("YAML is indented with spaces, not tabs", source.Locate(tab.Index));
        var advice = line.AsSpan().ContainsAny("`[{")
            ? $"check the brackets, and {Quotes}"
            : "check the indentation, and that each key has a colon and a space after it";
        return new($"this is not valid YAML ({Spelling.Printable(complaint.TrimEnd('.'))}); {advice}", location);
    }
}

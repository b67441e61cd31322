using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>A value in a YAML file, which knows where it was written.</summary>
internal abstract class YamlItem(YamlSource source, int start)
{
    public SourceLocation Location => Source.Locate(Start);

    /// <summary>Whether nothing was written, or YAML's null.</summary>
    public virtual bool IsEmpty => false;

    /// <summary>The number of values in it, itself included, counting every repeat by an alias.</summary>
    public virtual long Size => 1;

    public YamlSource Source { get; } = source;

    protected int Start { get; } = start;

    public InputException Error(string cause) => new(cause, Location);

    /// <param name="what">What the value is to the user, such as "the objective".</param>
    public YamlScalar AsScalar(string what) => this switch
    {
        { IsEmpty: true } => throw Error($"{what} is empty"),
        YamlScalar scalar => scalar,
        YamlList => throw Error($"{what} must be one value, but YAML reads a list here; " +
            "put quotes round an expression that starts with a bracket, or with a minus and a space"),
        _ => throw Error($"{what} must be one value, but YAML reads 'key: value' here; check the indentation"),
    };

    /// <inheritdoc cref="AsScalar"/>
    public YamlMap AsMap(string what) =>
        this as YamlMap ?? (IsEmpty ? new(Source, Start, []) : throw Error($"{what} must be written as 'key: value' entries"));

    /// <inheritdoc cref="AsScalar"/>
    public IReadOnlyList<YamlItem> AsList(string what) =>
        (this as YamlList)?.Items ?? (IsEmpty ? [] : throw Error($"{what} must be a list: start each entry with '- '"));
}

internal sealed class YamlList(YamlSource source, int start, IReadOnlyList<YamlItem> items) : YamlItem(source, start)
{
    public IReadOnlyList<YamlItem> Items { get; } = items;

    public override long Size { get; } = 1 + items.Sum(item => item.Size);
}

internal sealed class YamlMap(YamlSource source, int start, IReadOnlyList<(YamlScalar Key, YamlItem Value)> entries)
    : YamlItem(source, start)
{
    public IReadOnlyList<(YamlScalar Key, YamlItem Value)> Entries { get; } = entries;

    public override long Size { get; } = 1 + entries.Sum(entry => 1 + entry.Value.Size);

    public YamlItem? this[string key] => Entries.FirstOrDefault(entry => entry.Key.Text == key).Value;

    public YamlScalar? KeyOf(string key) => Entries.FirstOrDefault(entry => entry.Key.Text == key).Key;

    /// <summary>Refuses every key but these.</summary>
    public YamlMap Allowing(params string[] keys)
    {
        if (Entries.FirstOrDefault(entry => !keys.Contains(entry.Key.Text)) is not ({ } unknown, var value))
            return this;
        if (unknown.Text.Split(':') is [var key, _, ..] && keys.Contains(key))
            throw unknown.Error($"YAML needs a space after the colon in {Spelling.Quote(unknown.Text)}");

        // {lower: 0,5} has the key 5, without a value.
        if (value.IsEmpty && unknown.Text.All(char.IsAsciiDigit))
            throw unknown.Error("a comma ends a value inside {...}; write a number with a decimal point and without commas");
        throw unknown.Error($"unknown key {Spelling.Quote(unknown.Text)}{Spelling.Suggest(unknown.Text, keys)}");
    }
}

using CompositeOpt.Formats.ModelFiles.Hints;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>A mapping in a YAML file, with its entries in the order written.</summary>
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
            throw unknown.Error($"a comma ends a value inside {{...}}; {DecimalCommas.Advice}");
        throw unknown.Error($"unknown key {Spelling.Quote(unknown.Text)}{KeyHints.For(unknown.Text, keys)}");
    }
}

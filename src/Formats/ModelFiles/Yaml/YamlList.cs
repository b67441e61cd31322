using YamlDotNet.Core;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>A sequence in a YAML file.</summary>
internal sealed class YamlList : YamlItem
{
    private readonly NumberList? numbers;
    private IReadOnlyList<YamlItem>? items;

    public YamlList(YamlSource source, int start, IReadOnlyList<YamlItem> items)
        : base(source, start)
    {
        this.items = items;
        Size = 1 + items.Sum(item => item.Size);
    }

    /// <summary>A list of numbers, whose items are made only if they are asked for.</summary>
    public YamlList(YamlSource source, int start, NumberList numbers)
        : base(source, start)
    {
        this.numbers = numbers;
        Size = 1 + numbers.Numbers.Length;
    }

    public IReadOnlyList<YamlItem> Items => items ??= [.. numbers!.Places(Source.Text).Select(ItemAt)];

    public override long Size { get; }

    /// <summary>Whether its first item is a list.</summary>
    public bool IsNested => items is [YamlList, ..];

    /// <summary>The items, if each is a finite number that is written plainly.</summary>
    public double[]? AsNumbers()
    {
        if (numbers is not null)
            return numbers.Numbers;
        var parsed = new double[Items.Count];
        for (var i = 0; i < parsed.Length; i++)
        {
            if (Items[i] is not YamlScalar scalar || NumberList.Parse(scalar.Text) is not { } number)
                return null;
            parsed[i] = number;
        }

        return parsed;
    }

    private YamlScalar ItemAt(Range place) => new(Source, place.Start.Value, Source.Text[place], ScalarStyle.Plain);
}

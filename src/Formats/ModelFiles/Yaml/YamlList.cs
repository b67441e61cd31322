namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>A sequence in a YAML file.</summary>
internal sealed class YamlList(YamlSource source, int start, IReadOnlyList<YamlItem> items) : YamlItem(source, start)
{
    public IReadOnlyList<YamlItem> Items { get; } = items;

    public override long Size { get; } = 1 + items.Sum(item => item.Size);
}

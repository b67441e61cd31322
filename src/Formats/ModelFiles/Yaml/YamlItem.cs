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
    public YamlMap AsMap(string what) => this switch
    {
        YamlMap map => map,
        { IsEmpty: true } => new(Source, Start, []),
        _ => throw Error($"{what} must be written as 'key: value' entries"),
    };

    /// <inheritdoc cref="AsScalar"/>
    public IReadOnlyList<YamlItem> AsList(string what) => this switch
    {
        YamlList list => list.Items,
        { IsEmpty: true } => [],
        _ => throw Error($"{what} must be a list: start each entry with '- '"),
    };
}

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Changes to a model file that are made as it is read.</summary>
internal sealed record ModelOverrides
{
    /// <summary>Replaces the number of sampled scenarios.</summary>
    public long? Samples { get; init; }

    /// <summary>Replaces the seed.</summary>
    public ulong? Seed { get; init; }

    /// <summary>A table in place of the model's scenarios. A relative path starts at the working folder.</summary>
    public string? DataFile { get; init; }

    /// <summary>Replaces the option <c>cut_sets</c>.</summary>
    public string? CutSets { get; init; }

    /// <summary>Whether to drop integrality.</summary>
    public bool Relax { get; init; }

    /// <summary>Replaces parameters that are single numbers.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; init; } = new Dictionary<string, double>();

    /// <summary>Replaces the files of sets and parameters. A relative path starts at the working folder.</summary>
    public IReadOnlyDictionary<string, string> Files { get; init; } = new Dictionary<string, string>();

    /// <summary>
    /// Whether each entry of a large matrix becomes a node, and no measure is recognised in its parts.
    /// </summary>
    public bool WritesOut { get; init; }
}

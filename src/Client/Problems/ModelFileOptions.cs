using CompositeOpt.Formats.ModelFiles;

namespace CompositeOpt;

/// <summary>Changes that are made to a model file as it is read.</summary>
public sealed record ModelFileOptions
{
    /// <summary>Replaces the number of sampled scenarios.</summary>
    public long? Samples { get; init; }

    /// <summary>Replaces the seed of the sample.</summary>
    public long? Seed { get; init; }

    /// <summary>A table that replaces the model's scenarios.</summary>
    public string? DataFile { get; init; }

    /// <summary>Replaces parameters that are single numbers.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; init; } = new Dictionary<string, double>();

    /// <summary>Replaces the files of sets and parameters, by the name of the set or parameter.</summary>
    public IReadOnlyDictionary<string, string> Files { get; init; } = new Dictionary<string, string>();

    /// <summary>Replaces the option <c>cut_sets</c>, with <c>smoothing</c> or <c>dc</c>.</summary>
    public string? CutSets { get; init; }

    /// <summary>Whether to drop integrality, so that every variable is continuous within its bounds.</summary>
    public bool Relax { get; init; }

    /// <summary>Stops the reading, with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    internal ModelOverrides ToOverrides() => new()
    {
        Samples = Samples,
        Seed = (ulong?)Seed,
        DataFile = DataFile,
        Parameters = Parameters,
        Files = Files,
        CutSets = CutSets,
        Relax = Relax,
    };
}

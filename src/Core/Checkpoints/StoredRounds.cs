namespace CompositeOpt.Core.Checkpoints;

/// <summary>
/// The checkpoint of a solve whose master holds the scenarios. What it holds follows from the points at which it was
/// refined, so those are stored, and a resumed solve repeats their passes but none of their master problems.
/// </summary>
/// <param name="Refinements">The leading entries of each point; null for a refinement everywhere.</param>
/// <param name="Columns">The working set of variables.</param>
/// <param name="Master">What the master problem carries from one round to the next.</param>
/// <param name="Incumbent">The best feasible point, if there is one.</param>
/// <param name="Serious">The rounds that found a better point.</param>
/// <param name="Null">The other rounds.</param>
/// <param name="Evaluations">The evaluations of the actual problem.</param>
internal sealed record StoredRounds(
    double[]?[] Refinements, int[] Columns, double[] Master, double[]? Incumbent, int Serious, int Null,
    int Evaluations)
{
    /// <summary>The version of the checkpoint that introduced this kind.</summary>
    private const int Version = 3;

    /// <summary>The rounds in a checkpoint; null if it is one of the bundle method.</summary>
    public static StoredRounds? Read(byte[] bytes, int variables)
    {
        var (version, rounds) = Checkpoint.Decode<Envelope>(bytes);
        if (rounds is null)
            return null;
        if (version != Version)
            throw Checkpoint.OfAnotherVersion(version, Version);
        var fits = rounds.Columns.Length == variables && (rounds.Incumbent?.Length ?? variables) == variables;
        return fits ? rounds : throw Checkpoint.OfAnotherProblem();
    }

    public byte[] Write() => Checkpoint.Encode(new Envelope(Version, this));

    private sealed record Envelope(int Version, StoredRounds? Rounds = null);
}

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>How closely a costly function is evaluated.</summary>
/// <param name="Smoothing">The relative smoothing η; 0 for none.</param>
/// <param name="Thinning">It is evaluated in one of each run of so many scenarios, which stands for the others.</param>
/// <param name="UsesStoredCuts">Whether each scenario's earlier cuts may stand in for it, as a lower bound.</param>
internal readonly record struct Fidelity(double Smoothing, int Thinning, bool UsesStoredCuts)
{
    /// <summary>Whether the integer variables of a second stage are taken as continuous.</summary>
    public bool RelaxesIntegers { get; init; }

    /// <summary>The function itself, in every scenario.</summary>
    public static Fidelity Exact => new(Smoothing: 0, Thinning: 1, UsesStoredCuts: false);
}

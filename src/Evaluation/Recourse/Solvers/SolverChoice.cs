using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Chooses between our simplex method and a native one for each solve of a linear stage. Ours has no set-up and cheap
/// sparse pivots. A native one scales and prices otherwise, and on a hard program may need fewer.
/// </summary>
/// <remarks>
/// Work is counted, in steps of about one multiplication, and not timed, so runs repeat. The one that has lately done
/// less work goes next. The other is tried ever more rarely, and a native one never while it could not win.
/// </remarks>
internal sealed class SolverChoice(StandardProgram program)
{
    /// <summary>
    /// What a native solver spends on loading, scaling and factoring, for each entry and in any case.
    /// </summary>
    private const double SetUpPerEntry = 300, SetUp = 1e6;

    /// <summary>What one of its pivots takes however sparse the program is.</summary>
    private const double LeastPivotWork = 5000;

    /// <summary>It is worth a trial if it would win with this share of our pivots.</summary>
    private const double HopedShareOfPivots = 0.5;

    /// <summary>With this multiple of our pivots it has lost, even if its solve is harder than most.</summary>
    private const double MostShareOfPivots = 2;

    /// <summary>The weight of the latest solve in a running mean.</summary>
    private const double Recency = 0.25;

    /// <summary>The solves before the first trial, by which a cold start has faded from the means.</summary>
    private const int FirstPause = 4;

    private readonly double setUp =
        SetUp + (SetUpPerEntry * (program.Matrix.ByColumn.Values.Length + program.Lower.Length));

    private double ownWork, ownPivots, nativePivots = double.PositiveInfinity;
    private long pause = FirstPause, wait = FirstPause;

    public bool IsNativeNext => IsNativeAhead ? wait > 0 : wait <= 0 && CouldNativeWin;

    /// <summary>A native solve is given up after so many pivots, which bounds what a trial can waste.</summary>
    public int NativePivotLimit => (int)(MostShareOfPivots * ownPivots) + 1;

    private bool CouldNativeWin => NativeWork(HopedShareOfPivots * ownPivots) < ownWork;

    private bool IsNativeAhead => NativeWork(nativePivots) < ownWork;

    public void NoteOwn(long pivots, double work)
    {
        var weight = Count(isTrial: IsNativeAhead);
        ownWork += weight * (work - ownWork);
        ownPivots += weight * (pivots - ownPivots);
    }

    public void NoteNative(long pivots)
    {
        var weight = Count(isTrial: !IsNativeAhead);
        nativePivots = weight == 1 ? pivots : nativePivots + (weight * (pivots - nativePivots));
    }

    /// <summary>Its pivots work on the same bases as ours, and so are taken to cost no less.</summary>
    private double NativeWork(double pivots) => setUp + (pivots * Math.Max(LeastPivotWork, ownWork / (1 + ownPivots)));

    /// <summary>Counts a solve, and gives its weight. A trial replaces a mean, which by then is stale.</summary>
    private double Count(bool isTrial)
    {
        pause *= isTrial ? 2 : 1;
        wait = isTrial ? pause : wait - 1;
        return isTrial ? 1 : Recency;
    }
}

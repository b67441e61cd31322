namespace CompositeOpt.Core.Checkpoints;

// These records are the format of a checkpoint, name for name, and serve nothing else. A change to any of them needs a
// new version, and a migration in Checkpoint. A field with a default may be missing from earlier ones.

internal sealed record StoredEnvelope<T>(int Version, T State);

internal sealed record StoredState(
    StoredStage Stage,
    StoredScaling Scaling,
    StoredPoint Centre,
    double Penalty,
    StoredProximity Proximity,
    StoredMetric Metric,
    StoredBundle Bundle,
    StoredDc? Dc,
    StoredPoint? Incumbent,
    double LowerBound,
    StoredCounts Counts,
    int Evaluations,
    int Confinements = 0,
    int Restarts = 0,
    double[]? RowsAtRestart = null);

internal sealed record StoredStage(StoredApproximation Approximation, double Tolerance, bool IsLast, double[] Start);

internal sealed record StoredApproximation(
    long Scenarios,
    double Smoothing,
    double[] Widths,
    int Thinning,
    double[]? Anchor,
    StoredRegulariser? Regulariser,
    StoredBox? Box = null);

internal sealed record StoredRegulariser(double[] Centre, double[] Weights);

internal sealed record StoredBox(double[] Lower, double[] Upper);

internal sealed record StoredScaling(double[] Variables, double[] Rows);

internal sealed record StoredVector(int[] Indices, double[] Values);

internal sealed record StoredPoint(double[] Point, StoredTangent[] Smooth, StoredTerms Terms);

internal sealed record StoredTangent(double Value, StoredVector Gradient);

/// <summary>A centre is finite and evaluated in full, so it has cuts and nothing else.</summary>
internal sealed record StoredTerms(StoredCut[] Cuts);

internal sealed record StoredCut(int Term, double Value, StoredVector Slope, int Piece = 0);

internal sealed record StoredProximity(double Value, double Floor, bool HasBacktracked, int NullRun, double Earned);

/// <summary>
/// The source is 0 for learnt, 1 for unmeasurable, 2 for Gauss–Newton, 3 for measured and 4 for tangents; any other
/// counts as learnt. At most one of the dense matrix, the sparse one and the pairs is there. Only versions 1 and 2 have
/// a multiple of the identity other than 0.
/// </summary>
internal sealed record StoredMetric(
    double[]? Matrix,
    double Multiple,
    int Source = 0,
    bool IsOfFit = false,
    StoredSparse? Sparse = null,
    StoredPair[]? Pairs = null,
    double[]? Separable = null);

internal sealed record StoredSparse(int[] Starts, int[] Rows, double[] Values);

internal sealed record StoredPair(double[] Step, double[] Change);

internal sealed record StoredBundle(StoredBundleCut[] Cuts, Dictionary<int, StoredProbe> Origins, int NextOrigin);

internal sealed record StoredBundleCut(
    int Term, double Level, StoredVector Slope, int Origin, bool IsCentres, int Idle, int Piece = 0);

internal sealed record StoredProbe(double[] Centre, double[] Point);

internal sealed record StoredDc(
    double[] RowsBefore, int Steps, double LastDecrease, bool IsDirect, bool HasStopped, int Probes);

internal sealed record StoredCounts(int Outer, int Serious, int Null, int Backtracking);

/// <summary>The checkpoint of a solve with hard sets, which holds that of the solve under way.</summary>
internal sealed record StoredPath(
    int PathVersion,
    double[] Point,
    double Growth,
    double[] FirstWeights,
    double[]? PiecesOf,
    double[]? BestPiecesOf,
    double BestObjective,
    bool IsFinal,
    StoredCounts Counts,
    int Evaluations,
    byte[]? Inner);

/// <summary>The checkpoint of several starts. Each has an outcome, a checkpoint of its own, or neither.</summary>
internal sealed record StoredStarts(int StartsVersion, StoredOutcome?[] Ended, byte[]?[] UnderWay);

internal sealed record StoredOutcome(
    string Status,
    string Message,
    double[] Point,
    double[] RowValues,
    double Violation,
    double Stationarity,
    double SmallestScale,
    double? LowerBound,
    StoredMultipliers? Multipliers,
    StoredCounts Counts,
    int Evaluations);

internal sealed record StoredMultipliers(double[] Rows, double[] Cuts, double[] Region);

/// <summary>What is read first of any kind of checkpoint, to learn how to read the rest.</summary>
internal sealed record StoredVersion(int Version = 0, int PathVersion = 0, int StartsVersion = 0);

using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>A row for each iteration at first, then as many as a person can read. Disposal shows the last.</summary>
internal sealed class IterationTable(Action<string> writeLine, bool everyRow) : IDisposable
{
    /// <summary>So many rows are shown whatever their pace, which is all of a short solve.</summary>
    private const int FirstRows = 20;

    /// <summary>The heading is repeated about once for each screen.</summary>
    private const int RowsPerHeading = 40;

    // After the first rows, one is due when the iterations have grown by this factor, or this time has passed.
    private const double GrowthPerRow = 1.25;
    private const double SecondsPerRow = 2;

    private Iteration? shown;
    private Iteration? latest;
    private int rows;

    public void Add(Iteration iteration)
    {
        latest = iteration;
        if (everyRow || IsDue(iteration))
            Write(iteration);
    }

    public void Dispose()
    {
        if (latest is null)
            return;
        if (!ReferenceEquals(latest, shown))
            Write(latest);
        writeLine("");
    }

    private bool IsDue(Iteration iteration)
    {
        if (shown is null || iteration.Outer != shown.Outer)
            return true;

        // The steps that solve a tree's root have little to show, so they are thinned from the start.
        var isAtRoot = iteration.Nodes == 0;
        var isAmongFirst = rows < FirstRows && !isAtRoot;
        var hasBetterDecision = iteration is { Nodes: > 0, Step: StepKind.Serious };
        var hasGrown = iteration.Number >= GrowthPerRow * shown.Number;
        var hasWaited = iteration.Seconds >= shown.Seconds + SecondsPerRow;
        return isAmongFirst || hasBetterDecision || hasGrown || hasWaited;
    }

    private void Write(Iteration row)
    {
        if (row.Nodes is null)
            WriteStep(row);
        else
            WriteNode(row);
        shown = row;
        rows++;
    }

    private void WriteNode(Iteration row)
    {
        if (rows % RowsPerHeading == 0)
            writeLine($"{"iter",8} {"nodes",10} {"best",16} {"bound",16} {"gap",9} {"seconds",8}");
        var best = double.IsFinite(row.Objective) ? Invariant($"{row.Objective:G9}") : "-";
        var bound = row.Bound is { } known ? Invariant($"{known:G9}") : "-";
        var gap = row.RelativeGap is { } share ? Invariant($"{100 * share:F3}%") : "-";
        writeLine(Invariant($"{row.Number,8} {row.Nodes,10:N0} {best,16} {bound,16} {gap,9} {row.Seconds,8:F2}"));
    }

    private void WriteStep(Iteration row)
    {
        if (rows % RowsPerHeading == 0)
        {
            writeLine($"{"iter",6} {"outer",5}  {"step",-9} {"objective",16} {"violation",9} {"predicted",9} "
                + $"{"t",8} {"penalty",8} {"scenarios",13} {"seconds",8}");
        }

        var step = row.Step switch
        {
            StepKind.Serious => "serious",
            StepKind.Backtracking => "backtrack",
            _ => "null",
        };
        var place = Invariant($"{row.Number,6} {row.Outer,5}  {step,-9}");
        var values = Invariant($"{row.Objective,16:G9} {row.Violation,9:0.0e+00} {row.PredictedDecrease,9:0.0e+00}");
        var controls = Invariant($"{row.Proximity,8:0.0e+00} {row.Penalty,8:0.0e+00}");
        writeLine(Invariant($"{place} {values} {controls} {row.Scenarios,13:N0} {row.Seconds,8:F2}"));
    }
}

using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>The copy of a template that stands for one group of scenarios.</summary>
/// <param name="Mass">The sum of the members' weights.</param>
/// <param name="FirstOwn">The number of its first own variable.</param>
/// <param name="Rows">Its rows.</param>
/// <param name="Summands">What it adds, for each unit of mass, to each of the sums over its template.</param>
internal sealed record GroupCopy(
    double Mass, int FirstOwn, LinearRow[] Rows, Dictionary<ScenarioSum, GroupSummand> Summands);

/// <summary>A linear function at 0, and the values of a <see cref="ScenarioSum.Hessian"/>'s entries.</summary>
internal sealed record GroupSummand(Tangent Linear, double[] Hessian);

/// <summary>The scenarios of one template as a master problem holds them. Their data stay in the blocks.</summary>
internal sealed class HeldScenarios
{
    /// <summary>The most numbers in one answer of the blocks: 32 MB, well within what a message may hold.</summary>
    private const int LargestAnswer = 1 << 22;

    /// <summary>A refinement adds at most this share to the groups as single scenarios.</summary>
    private const double Growth = 0.5;

    /// <summary>
    /// The refinements at which scenarios that have left the edge go back into groups. Earlier points are still far
    /// apart, and later the groups only split, so that the refinements end.
    /// </summary>
    private const int FirstMerge = 3, LastMerge = 5;

    private readonly IScenarioBlocks blocks;
    private readonly int index, scenarios, firstGroups;
    private readonly Partition partition;
    private readonly RowPattern[] patterns;
    private readonly Dictionary<ScenarioSum, RowPattern> sums;
    private int refinements;
    private Dictionary<int[], GroupCopy> copies = [];

    public HeldScenarios(CompositeForm form, int index, IScenarioBlocks blocks)
    {
        this.index = index;
        this.blocks = blocks;
        Template = LiftedForm.Of(form).Templates[index];
        scenarios = (int)form.Model.Scenarios!.Count;
        firstGroups = HoldingChoice.FirstGroups(form, Template);
        partition = new Partition(scenarios, firstGroups);
        patterns = [.. Template.Rows.Select(row => new RowPattern(row.Body))];
        sums = LiftedForm.Of(form).SumsOver[Template].ToDictionary(sum => sum, sum => new RowPattern(sum.Linear));
        IsPilot = !Template.HasStages && !Template.IsLinear && !partition.IsFinest;
        SizeOfCopy = Template.Size;
    }

    public Template Template { get; }

    /// <summary>
    /// Whether one scenario stands for each group. Means would have too thin tails to find a point from which to choose
    /// the first working set.
    /// </summary>
    public bool IsPilot { get; private set; }

    /// <summary>The copies of the groups that have any weight, as of the last fetch.</summary>
    public List<GroupCopy> Copies { get; private set; } = [];

    /// <summary>The numbers that the copies of its present groups take.</summary>
    public long Size => SizeOfCopy * partition.Groups.Count;

    private long SizeOfCopy { get; }

    /// <summary>Makes copies for the groups that are new, and says whether all their numbers are finite.</summary>
    /// <param name="inputs">The form's inputs, with the measures of the data.</param>
    /// <param name="allot">Sets aside so many variables, and gives the number of the first.</param>
    /// <param name="cancellation">Stops the pass.</param>
    public async Task<bool> FetchAsync(double[] inputs, Func<int, int> allot, CancellationToken cancellation)
    {
        var missing = partition.Groups.FindAll(group => !copies.ContainsKey(group));
        foreach (var batch in missing.Chunk(Math.Max(1, LargestAnswer / Template.Features.Count)))
        {
            var query = new FeaturesQuery(PointOf(inputs), index, Labels(batch));
            foreach (var (group, totals) in (await blocks.AskAsync(query, cancellation)).Groups)
            {
                if (!double.IsFinite(totals.Largest()))
                    return false;
                copies[batch[group]] = CopyOf(totals, allot(Template.Lower.Count));
            }
        }

        copies = partition.Groups.ToDictionary(group => group, group => copies[group]);
        Copies = partition.Groups.ConvertAll(group => copies[group]).FindAll(copy => copy.Mass > 0);
        if (!IsPilot)
            return true;

        var weight = (Template.IsWeighted ? 1 : scenarios) / Copies.Sum(copy => copy.Mass);
        Copies = Copies.ConvertAll(copy => copy with { Mass = weight * copy.Mass });
        copies.Clear();
        return true;
    }

    /// <inheritdoc cref="IRelaxation.RefineAsync"/>
    public async Task<bool> RefineAsync(double[] inputs, double[]? point, CancellationToken cancellation)
    {
        if (Template.IsLinear || partition.IsFinest)
            return false;
        if (point is null)
        {
            partition.RefineEverywhere();
            IsPilot &= !partition.IsFinest;
            return true;
        }

        var answer = await blocks.AskAsync(new SidesQuery(PointOf(inputs), index, point), cancellation);
        var sides = new Sides(Template, answer.Values.Joined(), IsPilot ? null : point);
        refinements++;
        if (!IsPilot && refinements is >= FirstMerge and <= LastMerge)
            partition.Merge(sides, firstGroups);
        if (!IsPilot)
            return partition.Refine(sides, (int)Math.Ceiling(Growth * Math.Max(firstGroups, partition.Groups.Count)));

        IsPilot = false;
        partition.Regroup(sides, partition.Groups.Count);
        return true;
    }

    private MeasurePoint PointOf(double[] inputs) =>
        new(scenarios) { Measure = Template.Measure!.Index, Inputs = inputs };

    private int[] Labels(int[][] groups)
    {
        var labels = new int[scenarios];
        labels.AsSpan().Fill(FeaturesQuery.Unasked);
        for (var group = 0; group < groups.Length; group++)
        {
            foreach (var scenario in IsPilot ? groups[group].AsSpan(0, 1) : groups[group])
                labels[scenario] = group;
        }

        return labels;
    }

    private GroupCopy CopyOf(double[] totals, int firstOwn)
    {
        var mass = totals[Features.One];
        var means = mass == 1 ? totals : Array.ConvertAll(totals, total => total / mass);
        var rows = new LinearRow[patterns.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var (constant, slope) = patterns[i].Copy(means, firstOwn);
            rows[i] = new LinearRow(slope, Template.Rows[i].Lower - constant, Template.Rows[i].Upper - constant, "");
        }

        Dictionary<ScenarioSum, GroupSummand> summands = [];
        foreach (var (sum, pattern) in sums)
        {
            double[] hessian = [.. sum.Hessian.Select(entry => entry.Factor * means[entry.Feature])];
            summands[sum] = new GroupSummand(pattern.Copy(means, firstOwn), hessian);
        }

        return new GroupCopy(mass, firstOwn, rows, summands);
    }
}

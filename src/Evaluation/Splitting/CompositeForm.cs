using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// A model as X, f0, h and F. Affine constraints go to X. The objective and each other constraint is a row: a smooth
/// part, which like f0 is linearised, plus terms of h. It follows from the model alone, so every process derives the
/// same one.
/// </summary>
internal sealed class CompositeForm
{
    // Cuts by group pay where a master problem is cheap beside a pass: for few scenarios, and for costly ones.
    private const int MostGroups = 100;

    // A tree solves many master problems for each pass, and each group is a row in all of them.
    private const int GroupsPerDecisionInTree = 2;

    private readonly Facts facts;
    private readonly HashSet<Node> outer = [];
    private readonly Dictionary<Node, FormMeasure> measureOf = [];
    private readonly Dictionary<Node, FormFunction> functionOf = [];

    /// <exception cref="InputException">The model combines its functions in a way that has no such form.</exception>
    public CompositeForm(Model model, IFunctionSource source)
    {
        Model = model;
        Anchoring = new Anchoring(model, StandardRows.Of(model, source));
        var standard = Anchoring.Rows;
        List<Node> bodies = [standard.Objective, .. standard.Constraints.Select(constraint => constraint.Body)];
        PlaceFunctions(bodies, source);
        facts = new Facts(model, bodies, node => FunctionOf(node)?.Function.FactAt(node));
        Constraints = standard.Constraints;
        Linear = Array.FindAll(Constraints, constraint => facts[constraint.Body].Curvature == Curvature.Affine);
        Nonlinear = Array.FindAll(Constraints, constraint => facts[constraint.Body].Curvature != Curvature.Affine);

        var splitter = new Splitter(facts);
        Node SplitBody(StandardConstraint constraint) => splitter.Split(constraint.Body, constraint.IsEquality ? 0 : 1);
        Rows = [splitter.Split(standard.Objective, 1), .. Nonlinear.Select(SplitBody)];
        MarkOuter(Rows);
        var summands = Rows.Select(row => Summands.Of(row, IsOuter)).ToList();
        MarkOuter(summands.Select(row => row.Smooth));
        PlaceMeasures(summands.SelectMany(row => row.Terms).Select(term => term.Atom).ToHashSet());

        var variables = model.Variables.Sum(variable => variable.Size);
        Inputs = new InputLayout(variables, Measures.Count, Rows.Length, Anchoring.Length);
        Terms = [.. summands.SelectMany((row, index) => row.Terms.SelectMany(summand => TermsOf(summand, index)))];
        var atoms = Terms.Select(term => new Root(term.Summand.Atom, term.Term.Row));
        var pieces = Terms.SelectMany(term => term.Pieces.Select(piece => new Root(piece, term.Term.Row)));
        SmoothKernels = new LocalKernels(this, [.. summands.Select((row, index) => new Root(row.Smooth, index))]);
        TermKernels = new LocalKernels(this, [.. atoms, .. pieces]);
        AssumedSigns = splitter.AssumedSigns;
        var ratioParts = AssumedSigns.SelectMany(sign => sign.Parts);
        RatioKernels = new LocalKernels(this, [.. ratioParts.Select(part => new Root(part, 0))]);
        SmoothObjective = summands[0].Smooth;
        LinearForms = Array.ConvertAll(Linear, constraint => AffineForm.Of(constraint.Body));
        var withoutForm = Linear.Where((_, k) => LinearForms[k] is null);
        LinearKernels = new LocalKernels(this, [.. withoutForm.Select(constraint => new Root(constraint.Body, 0))]);

        Smoothing = SmoothingFor(splitter);
        IsConvex = Smoothing == SmoothingNeed.None && Anchoring.Length == 0 && IsProvedConvex(standard.Objective)
            && Array.TrueForAll(Nonlinear, constraint => !constraint.IsEquality && IsProvedConvex(constraint.Body));
        IsAffine = Array.TrueForAll(Rows, IsOwnModel);
        HasAffineSmoothPart = [.. summands.Select(row => IsOwnModel(row.Smooth))];
        Bounds = new Box([.. model.Variables.SelectMany(v => v.Lower)], [.. model.Variables.SelectMany(v => v.Upper)]);
    }

    public Model Model { get; }

    /// <summary>The simulators that it was made with, which a model that is derived from it needs too.</summary>
    public IReadOnlyDictionary<string, Simulator>? Simulators { get; init; }

    /// <summary>The differences of convex functions and the sets.</summary>
    public Anchoring Anchoring { get; }

    /// <summary>Every constraint other than a set, in the model's order.</summary>
    public StandardConstraint[] Constraints { get; }

    /// <summary>The constraints that are part of X.</summary>
    public StandardConstraint[] Linear { get; }

    /// <summary>The constraints that are rows 1, 2, ….</summary>
    public StandardConstraint[] Nonlinear { get; }

    /// <summary>The objective and the nonlinear constraints, with the components of F marked.</summary>
    public Node[] Rows { get; }

    public FormTerm[] Terms { get; }

    public List<FormMeasure> Measures { get; } = [];

    public List<FormFunction> Functions { get; } = [];

    public InputLayout Inputs { get; }

    /// <summary>The column of a chunk that holds the probabilities, if the scenarios have any.</summary>
    public int? ProbabilityColumn => Model.Scenarios is { HasProbabilities: true } source ? source.Columns.Count : null;

    /// <summary>The leading columns of a chunk: the data and the probabilities, which are finite.</summary>
    public int DataColumns => (Model.Scenarios?.Columns.Count ?? 0) + (ProbabilityColumn is null ? 0 : 1);

    /// <summary>All the columns of a chunk: those, and then the functions'.</summary>
    public int ChunkColumns { get; private set; }

    /// <summary>For the smooth part of each row.</summary>
    public LocalKernels SmoothKernels { get; }

    /// <summary>For each term, without its factor; and then for the pieces of each in turn.</summary>
    public LocalKernels TermKernels { get; }

    /// <summary>The objective without its terms of h.</summary>
    public Node SmoothObjective { get; }

    /// <summary>The coefficients of each linear constraint; null if they must be computed, as for a mean.</summary>
    public AffineForm?[] LinearForms { get; }

    /// <summary>For each linear constraint whose coefficients must be computed.</summary>
    public LocalKernels LinearKernels { get; }

    public List<AssumedSign> AssumedSigns { get; }

    /// <summary>For the numerator and the denominator of each ratio with an assumed sign.</summary>
    public LocalKernels RatioKernels { get; }

    public SmoothingNeed Smoothing { get; }

    public bool IsConvex { get; }

    /// <summary>Whether all of F is affine.</summary>
    public bool IsAffine { get; }

    /// <summary>For each row, whether all that is not among its terms is affine.</summary>
    public bool[] HasAffineSmoothPart { get; }

    /// <summary>The bounds of the variables.</summary>
    public Box Bounds { get; }

    /// <summary>Whether a node of a row is a marked component of F, or lies above one.</summary>
    public bool IsOuter(Node node) => outer.Contains(node);

    /// <summary>The values that a node of the model's rows can take.</summary>
    public Interval RangeOf(Node node) => facts[node].Range;

    public FormMeasure MeasureOf(Node node) => measureOf[node];

    public FormFunction? FunctionOf(Node node) => functionOf.GetValueOrDefault(node);

    private static void RequireWithinLimit(Node measure, long scenarios)
    {
        if (measure.Operation is not WorstCaseMeasure { ScenarioLimit: var limit } || scenarios <= limit)
            return;
        var cause = $"{measure.Operation.Name} takes at most {limit} scenarios, and the model has {scenarios}";
        throw new InputException(cause, measure.Graph.OriginOf(measure)?.Location);
    }

    private static int MostGroupsOf(Model model) => model.HasIntegers
        ? Math.Min(GroupsPerDecisionInTree * model.Variables.Sum(variable => variable.Size), MostGroups)
        : MostGroups;

    private bool IsProvedConvex(Node root) => Facts.IsConvex(facts[root].Curvature, 1);

    private SmoothingNeed SmoothingFor(Splitter splitter)
    {
        if (splitter.HasConvexKinkInF || Functions.Exists(place => place.Function.IsRegularised))
            return SmoothingNeed.Vanishing;
        return splitter.IsSmoothed ? SmoothingNeed.Temporary : SmoothingNeed.None;
    }

    private void MarkOuter(IEnumerable<Node> roots)
    {
        foreach (var node in Graph.Reachable(roots, Markers.IsComponent))
        {
            if (node.Operation == Markers.Component || outer.Overlaps(node.Arguments))
                outer.Add(node);
        }
    }

    private void PlaceFunctions(List<Node> bodies, IFunctionSource source)
    {
        ChunkColumns = DataColumns;
        foreach (var node in Graph.Reachable(bodies))
        {
            if (source.FunctionOf(node) is not { } function)
                continue;
            functionOf[node] = new FormFunction(node, function, ChunkColumns);
            Functions.Add(functionOf[node]);
            ChunkColumns += 1 + function.Variables.Length;
        }
    }

    private void PlaceMeasures(HashSet<Node> atoms)
    {
        var firstRow = new Dictionary<Node, int>();
        foreach (var (row, root) in Rows.Concat(Linear.Select(constraint => constraint.Body)).Index())
        {
            var holders = Graph.Reachable([root], node => !node.DependsOn(Dependence.Runtime));
            foreach (var node in holders.Where(node => node.Operation is Measure))
                firstRow.TryAdd(node, row < Rows.Length ? row : 0);
        }

        var count = Model.Scenarios?.Count ?? 0;
        foreach (var node in Graph.Reachable(firstRow.Keys).Where(firstRow.ContainsKey))
        {
            RequireWithinLimit(node, count);
            int[] functions = [.. Graph.Reachable([node[0]], inner => inner.Operation is Measure)
                .Where(functionOf.ContainsKey).Select(leaf => Functions.IndexOf(functionOf[leaf]))];
            var isDivided = node.Operation is not WorstCaseMeasure && atoms.Contains(node)
                && (count <= Chunk.Capacity || functions.Length > 0);
            measureOf[node] = new FormMeasure
            {
                Index = Measures.Count,
                Node = node,
                Role = RoleOf(node),
                Row = firstRow[node],
                IsOwnModel = IsOuter(node) && IsOwnModel(node),
                Groups = isDivided ? (int)Math.Min(count, MostGroupsOf(Model)) : 1,
                Needs = [.. MeasuresIn(Graph.Reachable([node[0]])), Measures.Count],
                Functions = functions,
                Kernels = new LocalKernels(this, [new Root(node[0], firstRow[node])]),
            };
            Measures.Add(measureOf[node]);
        }
    }

    private MeasureRole RoleOf(Node measure)
    {
        if (IsOuter(measure))
            return MeasureRole.Outer;
        return facts[measure].Curvature == Curvature.Affine ? MeasureRole.Affine : MeasureRole.Smooth;
    }

    private IEnumerable<FormTerm> TermsOf(Summand summand, int row)
    {
        var nodes = Graph.Reachable([summand.Atom]);
        var life = IsOwnModel(summand.Atom) ? CutLife.Global
            : nodes.Exists(functionOf.ContainsKey) ? CutLife.Local
            : CutLife.Carried;
        var term = new FormTerm(new Term(row, life), summand, [.. MeasuresIn(nodes)], null);
        if (term.Measures.Length == 0)
            return [term with { Pieces = MaximumPieces.Of(summand, Inputs.Variables) }];
        return measureOf.GetValueOrDefault(summand.Atom) is { Groups: > 1 } divided
            ? Enumerable.Range(0, divided.Groups).Select(group => term with { Group = group })
            : [term];
    }

    private IEnumerable<int> MeasuresIn(List<Node> nodes) =>
        nodes.Where(measureOf.ContainsKey).Select(node => measureOf[node].Index);

    /// <summary>Whether linearising leaves an expression as it is.</summary>
    private bool IsOwnModel(Node root)
    {
        var nodes = Graph.Reachable([root], Markers.IsComponent);
        return nodes.TrueForAll(node => Markers.IsComponent(node) ? IsExact(node[0]) : node.Operation is not TangentOf);

        bool IsExact(Node component) =>
            FunctionOf(component)?.Function.IsOwnModel ?? facts[component].Curvature == Curvature.Affine;
    }
}

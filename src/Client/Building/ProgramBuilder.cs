using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt;

/// <summary>
/// Variables, an objective and constraints: those of a whole model, or of one second stage. Use it from one thread.
/// </summary>
public partial class ProgramBuilder
{
    private readonly Leaf kind;
    private readonly List<Variable> variables = [];
    private readonly List<Constraint> constraints = [];
    private readonly HashSet<string> names = [];
    private Node? objective;

    internal ProgramBuilder(Graph graph, Leaf kind, int firstIndex = 0)
    {
        Graph = graph;
        this.kind = kind;
        NextIndex = firstIndex;
    }

    internal Graph Graph { get; }

    internal IReadOnlyList<Variable> Declared => variables;

    internal IReadOnlyList<Constraint> Constraints => constraints;

    internal Node Objective =>
        objective ?? throw new InputException("there is no objective; call Minimize or Maximize");

    internal bool IsMaximized { get; private set; }

    /// <summary>The index that the next variable will get.</summary>
    internal int NextIndex { get; private set; }

    /// <summary>Adds a variable.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="lower">Its lower bound.</param>
    /// <param name="upper">Its upper bound.</param>
    /// <param name="start">Where the search begins; null for the middle of two bounds, or else nearest 0.</param>
    public Expr Variable(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        double? start = null) =>
        Add(name, isVector: false, 1, _ => (lower, upper, start))[0];

    /// <summary>Adds a variable of a second stage, with bounds that may use the data and the first stage.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="lower">Its lower bound, which may be minus infinity.</param>
    /// <param name="upper">Its upper bound, which may be infinity.</param>
    public Expr Variable(string name, Expr lower, Expr upper)
    {
        var (low, high) = (lower.AsNumber(), upper.AsNumber());
        if (kind == Leaf.Variable && (low is null || high is null))
            throw new InputException($"the bounds of {Spelling.Quote(name)} must be constants; use SubjectTo");
        var variable = Variable(name, low ?? double.NegativeInfinity, high ?? double.PositiveInfinity);
        if (low is null)
            SubjectTo(variable >= lower, $"the lower bound of {name}");
        if (high is null)
            SubjectTo(variable <= upper, $"the upper bound of {name}");
        return variable;
    }

    /// <summary>Adds a vector of variables that share their bounds and their start.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="size">The number of entries.</param>
    /// <param name="lower">Their lower bound.</param>
    /// <param name="upper">Their upper bound.</param>
    /// <param name="start">Where the search begins; null for the middle of two bounds, or else nearest 0.</param>
    public Expr[] Variables(
        string name, int size, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        double? start = null) =>
        Add(name, isVector: true, size, _ => (lower, upper, start));

    /// <summary>Adds a vector of variables, each with bounds and a start of its own.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds.</param>
    /// <param name="start">Where the search begins; null to have it chosen.</param>
    public Expr[] BoundedVariables(
        string name, IReadOnlyList<double> lower, IReadOnlyList<double> upper, IReadOnlyList<double>? start = null) =>
        upper.Count == lower.Count && (start is null || start.Count == lower.Count)
            ? Add(name, isVector: true, lower.Count, i => (lower[i], upper[i], start?[i]))
            : throw new InputException($"the bounds and the start of {Spelling.Quote(name)} differ in size");

    /// <summary>Adds a variable for each combination of the members of some sets.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="over">The sets.</param>
    /// <param name="lower">The lower bounds; null for none. In a second stage they may use the data.</param>
    /// <param name="upper">The upper bounds, likewise.</param>
    /// <param name="start">Where the search begins; null to have it chosen.</param>
    public Indexed VariablesOver(
        string name, IReadOnlyList<IndexSet> over, Indexed? lower = null, Indexed? upper = null, Indexed? start = null)
    {
        var shape = IndexSet.ShapeOf(over);
        var quoted = Spelling.Quote(name);
        if (shape.Size == 0)
            throw new InputException($"{quoted} has no entries, since it is over an empty set");
        var lows = (lower ?? double.NegativeInfinity).SpreadOver(shape);
        var highs = (upper ?? double.PositiveInfinity).SpreadOver(shape);
        var starts = start?.SpreadOver(shape);
        Expr[] constants = kind == Leaf.Variable ? [.. lows, .. highs, .. starts ?? []] : starts ?? [];
        if (Array.Exists(constants, entry => entry.AsNumber() is null))
            throw new InputException($"the start of {quoted}, and in the first stage its bounds, must be constants");

        (double, double, double?) Entry(int i) => (
            lows[i].AsNumber() ?? double.NegativeInfinity,
            highs[i].AsNumber() ?? double.PositiveInfinity,
            starts?[i].AsNumber());
        var entries = Add(name, isVector: over.Count > 0, shape.Size, Entry, shape);
        for (var i = 0; i < entries.Length; i++)
        {
            if (lows[i].AsNumber() is null)
                SubjectTo(entries[i] >= lows[i], $"the lower bound of {shape.NameOf(name, i)}");
            if (highs[i].AsNumber() is null)
                SubjectTo(entries[i] <= highs[i], $"the upper bound of {shape.NameOf(name, i)}");
        }

        return new(shape, entries);
    }

    /// <summary>Sets the objective, to be made small.</summary>
    /// <param name="objective">The expression.</param>
    public void Minimize(Expr objective) => SetObjective(objective, maximize: false);

    /// <summary>Sets the objective, to be made large.</summary>
    /// <param name="objective">The expression.</param>
    public void Maximize(Expr objective) => SetObjective(objective, maximize: true);

    /// <summary>Adds a constraint.</summary>
    /// <param name="condition">A comparison, such as <c>x + y &lt;= 1</c>.</param>
    /// <param name="text">What results and messages call it. The compiler supplies it as you wrote it.</param>
    public void SubjectTo(Condition condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        ArgumentNullException.ThrowIfNull(condition);
        constraints.AddRange(condition.In(Graph, text));
    }

    /// <summary>Adds a constraint for each member of a set, which results and messages name with its label.</summary>
    /// <param name="members">A set, or some of its members.</param>
    /// <param name="condition">Gives the comparison for a member, as in <c>d => sent[d] &lt;= stock[d]</c>.</param>
    /// <param name="text">What results and messages call it. The compiler supplies it as you wrote it.</param>
    public void SubjectToEach(
        IEnumerable<IndexLabel> members, Func<IndexLabel, Condition> condition,
        [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        var sides = text.Split("=>", 2, StringSplitOptions.TrimEntries);
        var prefix = sides is [var index, var body] ? $"{body} for {index} = " : $"{text} for ";
        foreach (var member in members)
            SubjectTo(condition(member), prefix + member);
    }

    private void SetObjective(Expr expression, bool maximize)
    {
        if (objective is not null)
            throw new InputException("there is an objective already");
        objective = expression.In(Graph);
        IsMaximized = maximize;
    }

    private Expr[] Add(
        string name, bool isVector, int size, Func<int, (double Lower, double Upper, double? Start)> entry,
        Shape? shape = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        var variable = new Variable(name, isVector, new double[size], new double[size], new double[size]);
        var quoted = Spelling.Quote(name);
        for (var i = 0; i < size; i++)
        {
            var (lower, upper, start) = entry(i);
            if (!(lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity))
            {
                var bounds = Invariant($"{lower} and {upper}");
                var subject = Spelling.Quote(shape?.NameOf(name, i) ?? name);
                throw new InputException($"no number lies within the bounds {bounds} of {subject}");
            }

            if (!double.IsFinite(start ?? 0))
                throw new InputException($"the start of {quoted} must be finite");
            start ??= Modeling.Problems.Variable.DefaultStart(lower, upper);
            variable.Lower[i] = lower;
            variable.Upper[i] = upper;
            variable.Start[i] = Math.Clamp(start.Value, lower, upper);
        }

        if (names.Contains(name))
            throw new InputException($"there is a variable {quoted} already");
        names.Add(name);
        variables.Add(shape is null ? variable : variable.Over(shape));
        NextIndex += size;
        return [.. Enumerable.Range(NextIndex - size, size).Select(index => new Expr(Graph.Leaf(kind, index)))];
    }
}

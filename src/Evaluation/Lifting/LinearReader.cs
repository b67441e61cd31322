using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>
/// Reads split expressions as linear functions. Each kink becomes a variable of a template, with a row for each of its
/// pieces. That is sound because the split keeps a kink in h only where it is convex, so that the program pushes it
/// down.
/// </summary>
internal abstract class LinearReader(CompositeForm form, Template template)
{
    /// <summary>Kinks that are nested deeper are left to cuts, as reading them would exhaust the stack.</summary>
    private const int DeepestNesting = 50;

    private static readonly Comparer<Part> Order = Comparer<Part>.Create(
        (a, b) => a.Node.Id != b.Node.Id ? a.Node.Id.CompareTo(b.Node.Id) : a.Feature.CompareTo(b.Feature));

    private readonly Dictionary<KinkKey, List<Entry>> kinks = [];
    private int depth;

    public Template Template => template;

    protected CompositeForm Form => form;

    /// <summary>Why the model cannot be read; null so far as it can.</summary>
    public abstract string? Obstacle { get; set; }

    /// <summary>An expression, times a feature and a factor.</summary>
    public List<Entry> Read(Node root, int feature = Features.One, double factor = 1)
    {
        // A node is taken after all that hold it, so each is visited once for each feature that multiplies it.
        List<Entry> entries = [];
        var pending = new SortedSet<Part>(Order);
        Descend(new Part(root, feature, factor), pending, entries);
        while (pending.Max is { } part && Obstacle is null)
        {
            pending.Remove(part);
            var node = part.Node;
            if (IsAtom(node) || node.Operation is not (Sum or Subtract or WeightedSum))
            {
                entries.AddRange(part.Factor == 0 ? [] : Nonlinear(part));
                continue;
            }

            for (var k = 0; k < node.Arguments.Length; k++)
            {
                var factorOfArgument = part.Factor * LinearCombination.FactorOf(node, k);
                Descend(new Part(node[k], part.Feature, factorOfArgument), pending, entries);
            }
        }

        return entries;
    }

    /// <summary>A linear function times a feature and a factor.</summary>
    public List<Entry> Times(List<Entry> entries, int feature, double factor) => entries.ConvertAll(entry =>
        entry with { Feature = template.Features.Times(entry.Feature, feature), Factor = entry.Factor * factor });

    /// <summary>Adds a variable to the template.</summary>
    public abstract Entry NewVariable(double lower, double upper = double.PositiveInfinity);

    public abstract void AddRow(List<Entry> body, double lower = double.NegativeInfinity, double upper = 0);

    /// <summary>Whether a node is to be read as a whole by <see cref="Atom"/>, whatever its operation.</summary>
    protected abstract bool IsAtom(Node node);

    /// <summary>A node that is neither linear nor a kink; null if it cannot be read.</summary>
    protected abstract List<Entry>? Atom(Node node);

    /// <summary>A variable times an expression that is free of the decision.</summary>
    protected Entry Coefficient(Place place, int index, Node data)
    {
        var part = new Part(data, Features.One, 1);
        Scale(part, data, divides: false);
        return new Entry(place, index, part.Feature, part.Factor);
    }

    private static bool IsData(Node node) => !node.DependsOn(Dependence.Decision);

    private static bool IsKink(Operation operation) =>
        operation == Operations.Max || operation == Operations.Min || operation == Operations.Abs;

    /// <summary>Goes down through products with data, to a leaf or to a node that must wait for its turn.</summary>
    private void Descend(Part part, SortedSet<Part> pending, List<Entry> entries)
    {
        while (!IsData(part.Node) && !IsAtom(part.Node) && Within(part) is { } inner)
            part.Node = inner;

        if (IsData(part.Node))
        {
            Scale(part, part.Node, divides: false);
            entries.Add(new Entry(Place.Constant, 0, part.Feature, part.Factor));
        }
        else if (part.Node.Operation == Leaf.Variable)
        {
            entries.Add(new Entry(Place.Shared, part.Node.Index, part.Feature, part.Factor));
        }
        else if (pending.TryGetValue(part, out var known))
        {
            known.Factor += part.Factor;
        }
        else
        {
            pending.Add(part);
        }
    }

    /// <summary>The node of which a part is a multiple, with that multiple moved to the part; null if none.</summary>
    private Node? Within(Part part)
    {
        var node = part.Node;
        if (Markers.IsComponent(node))
            return node[0];

        var divides = node.Operation == Operations.Divide;
        if (!divides && node.Operation != Operations.Multiply)
            return null;
        var data = IsData(node[1]) ? 1 : !divides && IsData(node[0]) ? 0 : -1;
        if (data < 0)
            return null;
        Scale(part, node[data], divides);
        return node[1 - data];
    }

    private void Scale(Part part, Node data, bool divides)
    {
        while (data.Operation == Operations.Multiply && data[0].IsConstant)
        {
            Scale(part, data[0], divides);
            data = data[1];
        }

        if (data.IsConstant)
            part.Factor = divides ? part.Factor / data.Value : part.Factor * data.Value;
        else
            part.Feature = template.Features.Times(part.Feature, data, divides);
    }

    private List<Entry> Nonlinear(Part part)
    {
        var node = part.Node;
        depth++;
        var read = depth > DeepestNesting ? null
            : !IsAtom(node) && IsKink(node.Operation) && form.IsOuter(node) ? ScaledKink(part)
            : Atom(node) is { } atom ? Times(atom, part.Feature, part.Factor)
            : null;
        depth--;
        if (read is null)
            Obstacle ??= $"{node.Operation.Name} is not piecewise linear here";
        return read ?? [];
    }

    /// <summary>
    /// A feature goes inside the kink, so that its variable has the same coefficient in every scenario. With the right
    /// sign, the product is the largest of the pieces' products, be the kink a maximum or a minimum.
    /// </summary>
    private List<Entry>? ScaledKink(Part part)
    {
        var sign = (part.Node.Operation == Operations.Min ? -1 : 1) * template.Features.SignOf(part.Feature, form);
        if (sign == 0)
            return null;

        var key = new KinkKey(part.Node, part.Feature, sign);
        if (!kinks.TryGetValue(key, out var largest))
        {
            largest = Largest(PiecesOf(key));
            kinks.Add(key, largest);
        }

        return Times(largest, Features.One, part.Factor * key.Sign);
    }

    private List<List<Entry>> PiecesOf(KinkKey key)
    {
        var (node, feature, sign) = key;
        if (node.Operation == Operations.Abs)
        {
            var argument = Read(node[0], feature, sign);
            return [argument, argument.ConvertAll(entry => entry.Negated())];
        }

        bool IsPiece(Node inner) => inner.Operation != node.Operation || IsData(inner) || IsAtom(inner);
        return Graph.Reachable([node], IsPiece).FindAll(IsPiece).ConvertAll(piece => Read(piece, feature, sign));
    }

    /// <summary>
    /// The largest of some linear functions. As max(a, b) = a + max(0, b − a), a bound can do for one of the rows. That
    /// is used where it saves half of them, or makes none denser.
    /// </summary>
    private List<Entry> Largest(List<List<Entry>> pieces)
    {
        var floor = pieces.Find(piece => piece.TrueForAll(entry => entry.Place == Place.Constant))
            ?? (pieces.Count == 2 ? pieces.MinBy(piece => piece.Count) : null);
        var below = floor?.ConvertAll(entry => entry.Negated()) ?? [];
        var excesses = pieces.FindAll(piece => piece != floor).ConvertAll(List<Entry> (piece) => [.. piece, .. below]);
        var top = NewVariable(floor is null ? double.NegativeInfinity : 0);
        foreach (var excess in excesses)
            AddRow([.. excess, top.Negated()]);
        template.Kinks.Add(new Kink(top.Index, excesses, HasFloor: floor is not null));
        return [.. floor ?? [], top];
    }

    private sealed record KinkKey(Node Node, int Feature, int Sign);

    /// <summary>A node with what multiplies it.</summary>
    private sealed class Part(Node node, int feature, double factor)
    {
        public Node Node { get; set; } = node;

        public int Feature { get; set; } = feature;

        public double Factor { get; set; } = factor;
    }
}

using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// The factors of a sum over a large matrix.
internal sealed partial class Binder
{
    private readonly Dictionary<Node, bool> areAffine = [];

    /// <summary>Whether a node is an affine function of the first-stage variables alone, such as x[i] - 1.</summary>
    private bool IsAffine(Node? node)
    {
        if (node?.Dependence != Dependence.Decision)
            return false;
        if (node.Operation == Leaf.Variable)
            return true;
        if (!areAffine.ContainsKey(node))
            areAffine[node] = AffineForm.Of(node) is not null;
        return areAffine[node];
    }

    /// <summary>
    /// A part of a generator's body. If it uses only one of the indices, it is worked out once for each value of that.
    /// </summary>
    private sealed class Repeated
    {
        private readonly Binder binder;
        private readonly Syntax part;
        private readonly List<string> indices;
        private readonly Dictionary<Key, Value> known = [];

        public Repeated(Binder binder, Syntax part, IReadOnlyList<Loop> loops)
        {
            this.binder = binder;
            this.part = part;
            var all = loops.SelectMany(loop => loop.Indices).Select(index => index.Name).Distinct();
            indices = [.. all.Where(index => MayUse(part, index))];
        }

        public Value At(Scope turn)
        {
            var key = indices switch
            {
                [] => new Key(null, null),
                [var only] => KeyOf(turn.Find(only)!),
                _ => null,
            };
            if (key is not null && known.TryGetValue(key, out var value))
                return value;
            value = binder.Evaluate(part, turn);
            if (key is not null)
                known.Add(key, value);
            return value;
        }

        private static Key? KeyOf(Value index) =>
            index is { Member: null, Node: null } ? null : new Key(index.Member, index.Node);

        private static bool MayUse(Syntax syntax, string index) => syntax switch
        {
            NumberSyntax => false,
            NameSyntax name => name.Name == index,
            PrefixSyntax prefix => MayUse(prefix.Operand, index),
            ChainSyntax chain => chain.Operands.Any(operand => MayUse(operand, index)),
            IndexSyntax entry => MayUse(entry.Target, index) || entry.Indices.Any(each => MayUse(each, index)),
            _ => true,
        };

        private sealed record Key(Member? Member, Node? Node);
    }

    /// <summary>A formula as a sign times some factors.</summary>
    private sealed class Product
    {
        public Product(Syntax whole)
        {
            Whole = whole;
            Open(whole);
        }

        public Syntax Whole { get; }

        public int Sign { get; private set; } = 1;

        public List<Syntax> Factors { get; } = [];

        private void Open(Syntax part)
        {
            if (part is PrefixSyntax { Operator: "-" } minus)
            {
                Sign = -Sign;
                Open(minus.Operand);
            }
            else if (part is ChainSyntax { Level: Precedence.Product } chain && chain.Operators.All(by => by == "*"))
            {
                foreach (var operand in chain.Operands)
                    Open(operand);
            }
            else
            {
                Factors.Add(part);
            }
        }
    }

    /// <summary>A constant times one or two affine factors. Any other factor makes the constant NaN.</summary>
    private struct Term(Binder binder, double sign)
    {
        private double weight = sign;
        private Node? first, second;

        public void Multiply(double number) => weight *= number;

        public void Multiply(Node? factor)
        {
            if (second is not null || !binder.IsAffine(factor))
                weight *= factor is { IsConstant: true } ? factor.Value : double.NaN;
            else if (first is null)
                first = factor;
            else
                second = factor;
        }

        public readonly bool TryAddTo(Polynomial polynomial)
        {
            if (first is null || !double.IsFinite(weight))
                return false;
            if (second is null)
                polynomial.Add(weight, first);
            else
                polynomial.Add(weight, first, second);
            return true;
        }
    }
}

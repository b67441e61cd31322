using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Differences;
using CompositeOpt.Modeling.Expressions.Functions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Expressions.Sets;

namespace CompositeOpt.Modeling.Language;

/// <summary>Every operation. A new one is a class of its own and a line here.</summary>
internal static class Operations
{
    private static readonly Dictionary<string, Operation> ByName = [];

    public static readonly Function Sum = Register(Arithmetic.Sum);
    public static readonly Function Subtract = Register(Arithmetic.Subtract);
    public static readonly Function Multiply = Register(Arithmetic.Multiply);
    public static readonly Function Divide = Register(Arithmetic.Divide);
    public static readonly Function Power = Register(new Power());
    public static readonly Function Square = Register(Arithmetic.Square);
    public static readonly Function Cube = Register(Elementary.Cube);
    public static readonly Function Chain = Register(Elementary.Chain);
    public static readonly Function AtLeast = Register(Elementary.AtLeast);
    public static readonly Function Frozen = Register(Elementary.Frozen);

    public static readonly Function Exp = Register(Elementary.Exp);
    public static readonly Function Log = Register(Elementary.Log);
    public static readonly Function Sqrt = Register(Elementary.Sqrt);
    public static readonly Function Sin = Register(Elementary.Sin);
    public static readonly Function Cos = Register(Elementary.Cos);
    public static readonly Function Tan = Register(new Tan());
    public static readonly Function Atan = Register(new Atan());
    public static readonly Function Tanh = Register(new Tanh());
    public static readonly Function Sinh = Register(Elementary.Sinh);
    public static readonly Function Cosh = Register(Elementary.Cosh);
    public static readonly Function Erf = Register(new Erf());
    public static readonly Function Huber = Register(Elementary.Huber);

    public static readonly Function Abs = Register(Elementary.Abs);
    public static readonly Function Max = Register(Elementary.Max);
    public static readonly Function Min = Register(Elementary.Min);
    public static readonly Function Norm2 = Register(new Norm2());

    public static readonly Function Dc = Register(new Dc());
    public static readonly Function LogPenalty = Register(new LogPenalty());
    public static readonly Function Mcp = Register(new Mcp());
    public static readonly Function Scad = Register(new Scad());

    public static readonly Operation Dist2 = Register(new Dist2());
    public static readonly SetOperation Complementary = Register(new Complementary());
    public static readonly SetOperation Sparse = Register(new Sparse());
    public static readonly SetOperation OneOf = Register(new OneOf());
    public static readonly SetOperation Ball = Register(new Round("ball", hasInside: true, hasOutside: false));
    public static readonly SetOperation Sphere = Register(new Round("sphere", hasInside: false, hasOutside: false));
    public static readonly SetOperation Outside = Register(new Round("outside", hasInside: false, hasOutside: true));

    public static readonly Measure Mean = Register(new Mean());
    public static readonly Measure Total = Register(new Total());
    public static readonly Measure Worst = Register(new Worst());
    public static readonly Measure Cvar = Register(new Cvar());
    public static readonly Measure DroTv = Register(new DroTv());
    public static readonly Measure DroKl = Register(new DroKl());
    public static readonly Measure DroChi2 = Register(new DroChi2());
    public static readonly Measure DroWasserstein = Register(new DroWasserstein());
    public static readonly Measure Entropic = Register(new Entropic(Mean));
    public static readonly Operation MeanSemideviation = Register(new MeanSemideviation());

    public static readonly Operation Prod = Register(
        new Shorthand("prod", Signature.List, (g, a) => a.Aggregate(g.Constant(1), (p, q) => p * q)));
    public static readonly Operation Pos = Register(
        new Shorthand("pos", Signature.Unary, (g, a) => g.Apply(Max, a[0], g.Constant(0))));
    public static readonly Operation Variance = Register(new Shorthand("variance", Signature.Unary, (g, a) =>
        g.Apply(Mean, g.Apply(Square, a[0] - g.Apply(Mean, a[0])))));

    public static readonly Operation Std = Register(
        new Shorthand("std", Signature.Unary, (g, a) => g.Apply(Sqrt, g.Apply(Variance, a[0]))));

    public static IReadOnlyCollection<Operation> All => ByName.Values;

    /// <summary>Whether an operation ranges over the scenarios, by itself or through what it stands for.</summary>
    public static bool IsMeasure(Operation operation) =>
        operation is Measure || operation == Variance || operation == Std || operation == MeanSemideviation;

    public static Operation? Find(string name) => ByName.GetValueOrDefault(name);

    private static T Register<T>(T operation)
        where T : Operation
    {
        ByName.Add(operation.Name, operation);
        return operation;
    }
}

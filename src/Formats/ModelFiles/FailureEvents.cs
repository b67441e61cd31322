using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads the argument of <c>probability</c> as a limit state, which is positive where it fails.</summary>
/// <param name="binder">Works out the formulas.</param>
/// <param name="scope">Where they stand.</param>
/// <param name="isOfFailure">Whether the event is the failure, or its opposite.</param>
internal sealed class FailureEvents(Binder binder, Scope scope, bool isOfFailure)
{
    public const string Function = "probability";

    public Value LimitState(CallSyntax call)
    {
        const string Usage = "probability takes one limit state or comparison, as in probability(load > strength)";
        const string NoEvent = "a floor on a probability needs a comparison, as in probability(a <= b) >= 0.99";
        if (call.Arguments is not [not GeneratorSyntax and var argument])
            throw call.Error(Usage);
        return IsEvent(argument) ? OfEvent(argument)
            : isOfFailure ? binder.Evaluate(argument, scope)
            : throw call.Error(NoEvent);
    }

    private static bool IsEvent(Syntax formula) =>
        formula is ChainSyntax { Level: Precedence.Comparison or Precedence.And or Precedence.Or };

    private Value OfEvent(Syntax formula)
    {
        if (!IsEvent(formula))
            throw formula.Error($"'and' and 'or' join comparisons, and {formula.Quoted} is not one");

        var chain = (ChainSyntax)formula;
        Value[] parts = chain.Level == Precedence.Comparison
            ? [.. chain.Operators.Select((_, k) => OfComparison(chain, k))]
            : [.. chain.Operands.Select(OfEvent)];

        // A chain of comparisons says that all of them hold, as 'and' does.
        var failsIfAnyDoes = chain.Level == Precedence.Or == isOfFailure;
        var join = failsIfAnyDoes ? Operations.Max : Operations.Min;
        return parts is [var only] ? only : binder.Apply(join, parts, chain, scope);
    }

    /// <summary>
    /// A limit state of 0 does not fail, so only one of two comparisons that differ in a tie can be kept.
    /// </summary>
    private Value OfComparison(ChainSyntax chain, int place)
    {
        var comparison = chain.Operators[place];
        var (above, below) = isOfFailure ? (">", "<") : ("<=", ">=");
        if (comparison != above && comparison != below)
        {
            var advice = $"with {(isOfFailure ? "a ceiling" : "a floor")} write {above} or {below}, not {comparison}";
            throw chain.Error($"a tie never counts as a failure, so {advice}");
        }

        var left = binder.Evaluate(chain.Operands[place], scope);
        var right = binder.Evaluate(chain.Operands[place + 1], scope);
        return binder.Apply(Operations.Subtract, comparison == above ? [left, right] : [right, left], chain, scope);
    }
}

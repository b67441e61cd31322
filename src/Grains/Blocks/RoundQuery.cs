using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Grains.Blocks;

/// <summary>What a round asks of every block.</summary>
internal abstract class RoundQuery
{
    /// <summary>Only the blocks that begin below this scenario are asked.</summary>
    public virtual long ScenarioLimit => long.MaxValue;

    public abstract byte[] ToBytes();

    public abstract BlockAnswer AnswerIn(BlockContents block, CancellationToken cancellation);

    /// <summary>The inverse of <see cref="BlockAnswer.ToWire"/>.</summary>
    public abstract BlockAnswer ReadAnswer(double[] wire);

    /// <summary>The order in which some blocks should begin; null for their own.</summary>
    public virtual int[]? Order(int blocks, Func<int, BlockContents> blockAt) => null;
}

/// <summary>A query of the solver's.</summary>
internal sealed class SolverRound(BlockQuery query, CompositeForm form) : RoundQuery
{
    public override long ScenarioLimit => query.At.ScenarioLimit;

    public override byte[] ToBytes() => query.ToBytes();

    public override BlockAnswer AnswerIn(BlockContents block, CancellationToken cancellation) =>
        block.ForSolving.Answer(query, cancellation);

    public override BlockAnswer ReadAnswer(double[] wire) => query.ReadAnyAnswer(wire, form);

    public override int[]? Order(int blocks, Func<int, BlockContents> blockAt) =>
        LongestFirst.Order(query, blocks, block => blockAt(block).FunctionSeconds);
}

using System.Collections.Concurrent;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Grains.Blocks;

/// <summary>A job whose submitter shares the silo's process, and lends it the model and the hooks.</summary>
internal sealed record ResidentJob(CompositeForm Form, SolveHooks Hooks, HeadStart HeadStart);

/// <summary>
/// The resident jobs of an embedded silo, by id. Their tables are in memory already, so nothing is cut up, hashed or
/// copied.
/// </summary>
internal sealed class ResidentJobs : ConcurrentDictionary<string, ResidentJob>;

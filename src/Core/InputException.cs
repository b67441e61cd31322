namespace CompositeOpt;

/// <summary>A place in a user's file.</summary>
/// <param name="File">The file's name, as the user gave it.</param>
/// <param name="Line">The line, from 1; 0 when the whole file is meant.</param>
/// <param name="Column">The column, from 1; 0 when the whole line is meant.</param>
public sealed record SourceLocation(string File, int Line = 0, int Column = 0)
{
    /// <summary>The place as compilers write it: <c>file:line:column</c>.</summary>
    public override string ToString() => this switch
    {
        { Line: 0 } => File,
        { Column: 0 } => $"{File}:{Line}",
        _ => $"{File}:{Line}:{Column}",
    };
}

/// <summary>A fault in a model, its data or its options, which the user can mend.</summary>
/// <param name="cause">What is wrong.</param>
/// <param name="location">Where it is, if it has a place in a file.</param>
public sealed class InputException(string cause, SourceLocation? location = null)
    : Exception(location is null ? cause : $"{location}: {cause}")
{
    /// <summary>What is wrong, without the place.</summary>
    public string Cause { get; } = cause;

    /// <summary>Where the fault is, if it has a place in a file.</summary>
    public SourceLocation? Location { get; } = location;
}

// The finding for a `subject` that lacks a measurement. A check reports one for each cause.
{
  message: subject._entity + ' {subject} could not be measured: ' +
    coalesce(subject._unmeasured, 'its geometry cannot be computed'),
  undecided: true, cause: coalesce(subject._cause, subject._id)
}

from synthseis.solvers.rays.two_point import survey_rays


def find_rays(*arguments, **options):
    """The phase names and rays that `survey_rays` finds."""
    return survey_rays(*arguments, **options).found

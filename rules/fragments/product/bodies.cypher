// The labels of solids and surface models.
['solid_model', 'shell_based_surface_model', 'face_based_surface_model', 'tessellated_solid', 'tessellated_shell']
